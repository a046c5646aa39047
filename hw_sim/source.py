"""What the sensors look at."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# The share of each LED's light that a resting fingertip returns.
RED_LEVEL = 0.45
IR_LEVEL = 0.55
LEVELS_PERCENT = (1, 400)  # of those
PERFUSIONS_PERCENT = (0, 20)
PULSES = {"strong": 2.0, "typical": 0.5, "weak": 0.1}  # perfusion in percent


class Source(Protocol):
    """A body on the bench. Both methods are functions of time alone."""

    def ecg_mv(self, times_s: ArrayLike) -> Floats:
        """The voltage between the electrodes."""

    def reflectance(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """The share of red and of infrared light that comes back, about 0.5 for a finger."""


def preset_perfusion_percent(pulse: str) -> float:
    """The perfusion of one of `PULSES`."""
    if pulse not in PULSES:
        raise ValueError(f"There is no pulse {pulse!r}; choose {', '.join(PULSES)}.")
    return PULSES[pulse]


def fingertip(volume: Floats, perfusion_percent: float, spo2_percent: float) -> Floats:
    """Red and IR reflectance, as two rows, of a blood volume whose pulse is 1 high."""
    ratio = (110 - spo2_percent) / 25
    absorbed = volume * (perfusion_percent / 100)
    return np.stack([RED_LEVEL * (1 - ratio * absorbed), IR_LEVEL * (1 - absorbed)])
