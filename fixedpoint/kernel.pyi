import numpy as np
from numpy.typing import NDArray

class Kernel:
    def process(self, block: NDArray[np.int32], side: NDArray[np.int32] | None = None) -> int: ...
