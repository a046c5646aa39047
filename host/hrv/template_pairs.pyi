import numpy as np
from numpy.typing import NDArray

def count_pairs(
    first: NDArray[np.float32],
    second: NDArray[np.float32],
    third: NDArray[np.float32],
    tolerance: float,
) -> tuple[int, int]: ...
