"""Beats from a signal that arrives in chunks."""

import math
from functools import partial

from numpy.typing import ArrayLike

from ..arguments import as_samples, chain_rate
from ..beats import Beats
from ..errors import InputError
from .catalogue import module_name, offline_detector
from .lanes import Scale
from .runs import FixedRun
from .segments import Segmenter


class BeatStream:
    """The integer detector in constant memory. The beats do not depend on the chunks.

    A stream cannot look ahead, so it is told the `limits` of its samples (the ADC's range, say),
    and whether a PPG falls in systole. Times count from the first sample pushed.
    """

    def __init__(
        self,
        fs_hz: float,
        signal: str = "ecg",
        *,
        limits: tuple[float, float],
        detector: str = "default",
        pulse_down: bool = False,
    ) -> None:
        signal = str(signal).lower()
        rate_hz = chain_rate(fs_hz, signal)
        low, high = map(float, limits)
        if not 0 < high - low < math.inf:
            raise InputError(f"The limits {limits} span no range; give them as (low, high).")
        if offline_detector(signal, detector):
            raise InputError(f"The detector {detector} needs the whole signal; use detect_beats.")
        new_run = partial(FixedRun, signal, module_name(signal, detector), rate_hz)
        scale = Scale(signal, low, high, flip=signal == "ppg" and not pulse_down)
        self._segmenter = Segmenter(new_run, scale, float(fs_hz))

    def push(self, samples: ArrayLike) -> Beats:
        """Take the next chunk, and give the beats that have become known. NaN marks a gap."""
        self._segmenter.push(as_samples(samples))
        return self._segmenter.take()

    def finish(self) -> Beats:
        """Give the beats at the very end, which were still waiting for later samples."""
        self._segmenter.finish()
        return self._segmenter.take()
