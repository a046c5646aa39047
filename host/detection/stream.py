"""Beats from a signal that arrives in chunks."""

import math
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from ..arguments import as_samples
from ..beats import Beats, State
from ..errors import InputError
from ..type_checks import WrongTypeError
from .catalogue import offline_detector
from .detect import check_polarity, run_maker
from .lanes import Scale
from .resampling import rate_change
from .segments import Segmenter
from .watch import dark_word_of_range


class BeatStream:
    """The integer detector in constant memory. The beats do not depend on the chunks.

    A stream cannot look ahead, so it is told the `limits` of its samples (the ADC's range, say),
    and whether a PPG falls in systole. Times count from the first sample pushed.

    Each result lists the unusable stretches that have ended since the last one, and any that
    still goes on. A stretch may reach back over the last few beats, which were given as good.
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
        change = rate_change(fs_hz, signal)
        check_polarity(pulse_down)
        try:
            low, high = map(float, limits)
        except (TypeError, ValueError) as error:
            raise WrongTypeError("The limits are not two numbers; give (low, high).") from error
        if not 0 < high - low < math.inf:
            raise InputError(f"The limits {limits} span no range; give them as (low, high).")
        if offline_detector(signal, detector):
            raise InputError(f"The detector {detector} needs the whole signal; use detect_beats.")
        scale = Scale(signal, low, high, flip=signal == "ppg" and not pulse_down)
        new_run = partial(run_maker(change, signal, detector, "fixed"), dark_word_of_range(scale))
        self._segmenter = Segmenter(new_run, scale, change.fs_hz)
        self._notes = change.notes

    @property
    def state(self) -> State:
        """Give the signal's state now: usable, noisy, clipped, lead-off or no finger."""
        return self._segmenter.state

    def push(self, samples: ArrayLike) -> Beats:
        """Take the next chunk, and give the beats that have become known. NaN marks a gap."""
        self._segmenter.push(as_samples(samples))
        return replace(self._segmenter.take(), notes=self._notes)

    def finish(self) -> Beats:
        """Give the beats at the very end, which were still waiting for later samples."""
        self._segmenter.finish()
        return replace(self._segmenter.take(), notes=self._notes)
