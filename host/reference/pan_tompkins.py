"""Float twin of the Pan-Tompkins decision rules."""

from collections import deque

import numpy as np

from ..arrays import Floats
from .energy_peaks import LEARNING_S, SILENCE_S, Peak, energy_peaks


class _Rhythm:
    """The last eight intervals, and the last eight that were near their own mean."""

    def __init__(self, fs_hz: int) -> None:
        self.recent: deque[int] = deque(maxlen=8)
        self.usual = deque([fs_hz] * 8, maxlen=8)
        self.irregular = False

    def add(self, interval: int) -> None:
        self.recent.extend([interval] * (1 if self.recent else 8))
        self.irregular = not all(_near(each, self.recent) for each in self.recent)
        if not self.irregular:
            self.usual = self.recent.copy()
        elif _near(interval, self.usual):
            self.usual.append(interval)

    @property
    def missed_after(self) -> int:
        return 166 * sum(self.usual) // 800


def _near(interval: int, eight: deque[int]) -> bool:
    return 92 * sum(eight) <= 800 * interval <= 116 * sum(eight)


class _Rules:
    """The levels of the energy and of the filtered signal, side by side in arrays of two."""

    def __init__(self, learnt: Floats, fs_hz: int, refractory: int, t_wave: int) -> None:
        self.signal, self.noise = learnt.max(axis=1) / 3, learnt.mean(axis=1) / 2
        self.refractory, self.t_wave, self.silence = refractory, t_wave, SILENCE_S * fs_hz
        self.rhythm = _Rhythm(fs_hz)
        self.beat = Peak(0, -refractory - 1, 0, 0, 0, late=False)
        self.reserve: Peak | None = None

    def is_beat(self, peak: Peak) -> bool:
        interval = peak.mark - self.beat.mark
        if interval < self.refractory:
            return False
        heights = np.array([peak.energy, peak.amplitude])
        first = (self.noise + (self.signal - self.noise) / 4) / (2 if self.rhythm.irregular else 1)
        if interval >= self.t_wave or 2 * peak.slope >= self.beat.slope:
            if all(heights > first):
                self.accept(peak, 1 / 8)
                return True
            if all(heights > first / 2) and (not self.reserve or peak.energy > self.reserve.energy):
                self.reserve = peak
        self.noise += (heights - self.noise) / 8
        if interval > self.silence:
            self.signal /= 2
        return False

    def accept(self, peak: Peak, weight: float) -> None:
        self.signal += weight * (np.array([peak.energy, peak.amplitude]) - self.signal)
        if self.beat.energy:
            self.rhythm.add(min(peak.mark - self.beat.mark, self.silence))
        self.beat, self.reserve = peak, None


def pan_tompkins(
    energy: Floats, filtered: Floats, fs_hz: int, refractory: int, t_wave: int, delay: int
) -> Floats:
    """Report the peaks that pass both thresholds, and those that search-back recovers."""
    learning = LEARNING_S * fs_hz
    output = np.zeros(len(energy))
    if len(energy) <= learning:
        return output
    rules = _Rules(np.abs([energy[:learning], filtered[:learning]]), fs_hz, refractory, t_wave)

    def search_back(start: int, end: int) -> None:
        due = max(start, rules.beat.mark + rules.rhythm.missed_after + refractory + 1)
        if rules.reserve and due < end:
            output[due] = rules.reserve.word(due, delay, late=True)
            rules.accept(rules.reserve, 1 / 4)

    idle_from = learning
    for peak in energy_peaks(energy, filtered, refractory, learning):
        search_back(idle_from, peak.judged_at)
        if rules.is_beat(peak):
            output[peak.judged_at] = peak.word(peak.judged_at, delay)
        idle_from = peak.judged_at + 1
    search_back(idle_from, len(energy))
    return output
