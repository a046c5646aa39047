from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..engines import Mirror
from ..firmware.chains.stage import Route
from ..fixedpoint.kernel import Kernel
from .array_ops import Lane

class TiledChain:
    def __init__(
        self, kernels: Sequence[Mirror], routes: Sequence[Route], lanes: int, watch: Kernel
    ) -> None: ...
    def process(self, lane: Lane, watched: bool) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
