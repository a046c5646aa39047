"""An AD8232-style ECG front end on one of the board's ADC channels."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..boards.chips import FRONT_END_MV, Chip
from .scene import Scene
from .timeline import Timeline

_GAIN = 500


class Adc:
    """Right-justified codes with 0 mV at half the front end's supply, clipped at the rails.

    The ADC spans that supply exactly, until `connect` names a chip.
    """

    def __init__(self, scene: Scene, timeline: Timeline, bits: int) -> None:
        self.bits = bits
        self._scene = scene
        self._timeline = timeline
        self._scale(FRONT_END_MV, 0, 2**bits - 1)

    def connect(self, chip: Chip) -> None:
        """Take on a chip's reference voltage and usable range."""
        low, high = (code * 2**self.bits // 2**chip.adc_bits for code in chip.ecg_rails)
        self._scale(chip.adc_full_scale_mv, low, high)

    def _scale(self, full_scale_mv: int, bottom: int, top: int) -> None:
        self.codes_per_mv = 2**self.bits / (full_scale_mv / _GAIN)
        # The half makes truncation round.
        self._middle = 2**self.bits * FRONT_END_MV / 2 / full_scale_mv + 0.5
        self._bottom, self._top = bottom, top

    def codes(self, times_us: ArrayLike) -> NDArray[np.int32]:
        """The conversions at these times: a function of time alone."""
        levels = self._scene.ecg_mv(np.asarray(times_us)) * self.codes_per_mv + self._middle
        return np.minimum(np.maximum(levels, self._bottom), self._top).astype(np.int32)

    def code(self, time_us: int) -> int:
        """One conversion."""
        millivolts = float(self._scene.ecg_mv(np.array(time_us)))
        return int(min(max(millivolts * self.codes_per_mv + self._middle, self._bottom), self._top))

    def lead_off(self, time_us: int) -> bool:
        """The front end's lead-off pin."""
        return self._timeline.active("lead-off", time_us) is not None
