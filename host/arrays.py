"""Array types shared across the host."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Words = NDArray[np.int32]
Flags = NDArray[np.bool_]
