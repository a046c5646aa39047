import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

def count_pairs(
    first: NDArray[np.float32],
    second: NDArray[np.float32],
    third: NDArray[np.float32],
    tolerance: float,
) -> tuple[int, int]: ...
def running_rank(values: Floats, width: int, rank: int) -> Floats: ...
def solve_tridiagonal(below: Floats, diagonal: Floats, above: Floats, right: Floats) -> None: ...
