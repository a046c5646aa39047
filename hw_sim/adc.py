"""An AD8232-style ECG front end on one of the board's ADC channels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .scene import Scene
from .timeline import Timeline

_FULL_SCALE_MV = 6.6  # a gain of 500 on a 3.3 V supply


class Adc:
    """Right-justified codes with 0 mV at mid-scale, clipped at the rails."""

    def __init__(self, scene: Scene, timeline: Timeline, bits: int) -> None:
        self.bits = bits
        self.codes_per_mv = 2**bits / _FULL_SCALE_MV
        self._scene = scene
        self._timeline = timeline
        self._middle = 2 ** (bits - 1) + 0.5  # the half makes truncation round
        self._top = 2**bits - 1

    def codes(self, times_us: ArrayLike) -> NDArray[np.int32]:
        """The conversions at these times: a function of time alone."""
        levels = self._scene.ecg_mv(np.asarray(times_us)) * self.codes_per_mv + self._middle
        return np.minimum(np.maximum(levels, 0), self._top).astype(np.int32)

    def code(self, time_us: int) -> int:
        """One conversion."""
        millivolts = float(self._scene.ecg_mv(np.array(time_us)))
        return int(min(max(millivolts * self.codes_per_mv + self._middle, 0), self._top))

    def lead_off(self, time_us: int) -> bool:
        """The front end's lead-off pin."""
        return self._timeline.active("lead-off", time_us) is not None
