from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

def find_complexes(
    samples: Floats,
    slope: Floats,
    beats: NDArray[np.intp],
    noise: Floats,
    rules: Mapping[str, float],
) -> Floats: ...
def find_waves(
    coarse: Floats, fine: Floats, windows: NDArray[np.intp], rules: Mapping[str, float]
) -> Floats: ...
