"""What is asked of a filter, and what a quantiser gives back."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import InputError

# As a share of the rate. Closer than this, 28 fractional bits cannot tell two corners apart.
_FINEST = 1e-5

Response = NDArray[np.complex128]


@dataclass(frozen=True)
class Band:
    """The frequencies to keep, or with `stop` to remove. One end may be open."""

    fs_hz: float
    low_hz: float | None
    high_hz: float | None
    stop: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.fs_hz < math.inf:
            raise InputError(f"The rate is {self.fs_hz:g} Hz; give a positive one.")
        if len(self.corners_hz) < 1 + self.stop:
            raise InputError("The band is not given; set --low, --high or both (both for --stop).")
        finest_hz = _FINEST * self.fs_hz
        if not np.all(np.diff([0, *self.corners_hz, self.fs_hz / 2]) >= finest_hz):
            raise InputError(
                f"The corners must rise from 0 to {self.fs_hz / 2:g} Hz, half the rate, in steps "
                f"of {finest_hz:g} Hz or more; change --low, --high or --fs."
            )

    @property
    def corners_hz(self) -> list[float]:
        return [corner for corner in (self.low_hz, self.high_hz) if corner is not None]

    @property
    def shape(self) -> str:
        """The filter's type, as scipy spells it."""
        if len(self.corners_hz) == 2:
            return "bandstop" if self.stop else "bandpass"
        return "lowpass" if self.low_hz is None else "highpass"

    @property
    def grid_hz(self) -> Floats:
        """Frequencies that resolve low corners and narrow bands alike."""
        nyquist_hz = self.fs_hz / 2
        parts = [
            np.linspace(0, nyquist_hz, 4096),
            np.geomspace(self.corners_hz[0] / 100, nyquist_hz, 2048),
            np.linspace(self.corners_hz[0], self.corners_hz[-1], 512),
        ]
        return np.unique(np.concatenate(parts))


@dataclass(frozen=True, eq=False)
class Quantised:
    """A filter in integers. Responses are taken on the band's grid."""

    params: tuple[tuple[int, ...], ...]
    order: int
    coefficient_bits: int
    ideal: Response
    actual: Response
    pole_radius: float
    worst_case: int
    limit: int
    rounding_error_lsb: float


def check_range(name: str, value: int, lowest: int, highest: int) -> None:
    """Refuse a setting that is not a whole number within these limits."""
    if value not in range(lowest, highest + 1):
        raise InputError(f"{name} is {value}; choose from {lowest} to {highest}.")
