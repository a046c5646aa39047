"""Read the HRV words that a board reports."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..firmware import events
from ..firmware.chains.with_hrv import MEASURES, TAG_SHIFT, VALUE_STEPS


@dataclass(frozen=True)
class DeviceReport:
    """A board's figures for its window of recent intervals."""

    index: int
    """The place of its first word among those decoded."""
    mean_hr_bpm: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float
    stress_percent: float


def decode_reports(words: ArrayLike) -> list[DeviceReport]:
    """Decode the words of events.HRV in order, or the whole output of the stage "hrv".

    A report that a new beat or a lost frame cut short is left out.
    """
    stream = np.asarray(words, dtype=np.float64)
    places = np.flatnonzero(stream)
    tags, values = np.divmod(stream[places] - events.PRESENT, 1 << TAG_SHIFT)
    size = len(MEASURES)
    whole = list(range(1, size + 1))
    return [
        DeviceReport(int(places[first]), *(values[first : first + size] / VALUE_STEPS).tolist())
        for first in np.flatnonzero(tags == 1)
        if tags[first : first + size].tolist() == whole
    ]
