"""Float twin of the QRS picker."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

CONTRAST_SHIFT = 16
SIZE_SHIFT = 22
CROWDED = 1 << 29
_LEAST_BACKGROUND = 8
_PRIMING_STEPS = 6
# The firmware's kernel says what each of these trades.
_REFRACTORY_CS, _HOLD_CS, _T_WAVE_CS, _WIDEST_CS = 19, 31, 38, 22
_LEVEL_SHARE, _NOISE_SHARE = 9 / 64, 40 / 64
_EARLY_BELOW, _LATE_ABOVE = 216 / 256, 280 / 256
_OVERDUE_INTERVALS = 1.6
_FAINT_CONTRAST = 2.5
_ON_TIME_SHARE = 0.75


@dataclass
class _Peak:
    height: float
    background: float
    tick: int
    ecg: list[float]
    """Newest first."""
    clipped_width: int = 0

    @property
    def excursions(self) -> tuple[float, float]:
        """How far the ECG goes above both its ends, and below both."""
        ends = self.ecg[0], self.ecg[-1]
        return max(self.ecg) - max(ends), min(ends) - min(self.ecg)

    @property
    def is_edge(self) -> bool:
        ecg = self.ecg
        drift = min(abs(ecg[0] - ecg[2]), abs(ecg[-1] - ecg[-3]))
        return max(8 * sum(self.excursions), 128 * drift) <= max(ecg) - min(ecg)

    def apex_age(self, sign: int) -> float:
        if not sign:
            return (len(self.ecg) - 1 + self.clipped_width) / 2
        age = self.ecg.index(max(self.ecg) if sign > 0 else min(self.ecg))
        newer, apex, older = self.ecg[age - 1 : age + 2]
        return age - 0.5 + (apex - newer) / (2 * apex - newer - older)


class _Picker:
    def __init__(self, rate_hz: int, thorough: int) -> None:
        self.rate_hz, self.thorough = rate_hz, thorough
        self.edge_tick, self.edge_rise = 0, 0.0
        self.refractory = (rate_hz * _REFRACTORY_CS + 50) // 100
        self.hold = rate_hz * _HOLD_CS // 100
        self.last_tick = -1 - rate_hz * 4 // 5
        self.interval = float(rate_hz * 4 // 5)
        self.level = self.noise = self.tallest = self.last_height = self.pending_fit = 0.0
        self.rival = 0.0
        self.lean = 0
        self.pending: _Peak | None = None
        self.reserve: _Peak | None = None

    def on_peak(self, peak: _Peak) -> int:
        if peak.tick - self.last_tick < self.refractory:
            return 0
        word = 0
        if self.pending and self._outlasts(self.pending, peak):
            word = self._accept(self.pending, peak.tick)
        elif self.pending and peak.tick - self.pending.tick > self.hold / 2:
            self.rival = max(self.rival, min(peak.height, self.pending.height))
        fit = self._fit(peak)
        if fit > self.pending_fit:
            if self._is_complex(peak):
                self.pending, self.pending_fit = peak, fit
        elif not self.pending and peak.height > self._reserve_height and self._is_complex(peak):
            self.reserve = peak
        return word

    def on_step(self, tick: int) -> int:
        if self.pending:
            return self._accept(self.pending, tick) if tick - self.pending.tick > self.hold else 0
        reserve, waited = self.reserve, tick - self.last_tick
        too_new = reserve and tick - reserve.tick < self.refractory
        if waited <= _OVERDUE_INTERVALS * self.interval or too_new:
            return 0
        if reserve and self._passes_search_back(reserve):
            return self._accept(reserve, tick)
        lost = int(self.interval) + self.rate_hz * 5 // 4
        if waited > lost:
            if reserve and reserve.height > _FAINT_CONTRAST * reserve.background:
                self.level, self.tallest, self.noise = reserve.height, 0, 0
                return self._accept(reserve, tick)
            self.reserve, self.last_tick = None, tick - lost
        return 0

    def _passes_search_back(self, peak: _Peak) -> bool:
        is_small = peak.height < min(self.last_height / 2, _FAINT_CONTRAST * peak.background)
        is_early = peak.tick - self.last_tick < _ON_TIME_SHARE * self.interval
        if self.thorough and is_small and is_early:
            return False
        return peak.height > self.level / 8 + (self.noise + 2 * peak.background) / 3

    def _is_complex(self, peak: _Peak) -> bool:
        """Refuse a lone step, and note the width of a complex that two steps make."""
        if not peak.is_edge:
            return True
        rise, apart = peak.ecg[0] - peak.ecg[-1], peak.tick - self.edge_tick
        undoes = 4 * (self.edge_rise if rise < 0 else -self.edge_rise) > abs(rise)
        if self.thorough and undoes and apart <= self.rate_hz * _WIDEST_CS // 100:
            peak.clipped_width = apart
        self.edge_tick, self.edge_rise = peak.tick, rise
        return peak.clipped_width > 0

    @property
    def _reserve_height(self) -> float:
        return self.reserve.height if self.reserve else 0

    @property
    def _noisy(self) -> bool:
        return self.level <= 3 * self.noise

    def _outlasts(self, pending: _Peak, peak: _Peak) -> bool:
        apart = peak.tick - pending.tick
        lower, higher = sorted((pending.height, peak.height))
        return apart >= self.refractory and (
            apart > min(self.hold, self.interval / 2)
            or lower > max(0.6 * higher, peak.background + 6 * self.noise)
        )

    def _fit(self, peak: _Peak) -> float:
        level, noise, waited = self.level, self.noise, peak.tick - self.last_tick
        phase = waited / self.interval
        early = min(max(4 * (_EARLY_BELOW - phase), 0), 1)
        late = min(max(phase - _LATE_ABOVE, 0), 1)
        threshold = min(
            _LEVEL_SHARE * level + _NOISE_SHARE * noise + peak.background, 5 * level / 8
        )
        threshold += (2 * threshold + 5 * noise) * early / 8
        threshold = max(threshold, 1.5 * peak.background)
        is_t_wave = (
            waited < self.rate_hz * _T_WAVE_CS // 100 and 4 * peak.height <= self.last_height
        )
        if peak.height <= threshold or is_t_wave:
            return 0
        threshold += 3 * noise * late
        return min(peak.height, level + (peak.height - level) / 4) / threshold

    def _learn(self, peak: _Peak) -> None:
        height, level = peak.height, self.level
        change = min(peak.tick - self.last_tick - self.interval, self.interval / 2)
        self.interval += change / (32 if self._noisy else 16)
        self.interval = min(self.interval, 1.5 * self.rate_hz)
        if min(height, self.tallest) > 2 * level:
            self.level = min(height, self.tallest)
        else:
            self.level += (min(height, 4 * level) - level) / (2 if peak is self.reserve else 4)
        self.tallest = max(height, 0.75 * self.tallest)
        if not self.reserve or peak.tick - self.reserve.tick > self.rate_hz // 10:
            change = self._reserve_height - self.noise
            self.noise += max(change, 3 * change) / 8
            if self.reserve and self._was_missed(self.reserve, peak):
                self.noise /= 4

    def _was_missed(self, reserve: _Peak, beat: _Peak) -> bool:
        position = (reserve.tick - self.last_tick) / (beat.tick - self.last_tick)
        is_tall = reserve.height > max(0.75 * beat.height, 2 * reserve.background)
        return is_tall and abs(position - 0.5) < 1 / 32

    def _accept(self, peak: _Peak, tick: int) -> int:
        up, down = peak.excursions
        upward = up - down + self.lean * (up + down) / 16
        sign = 0 if peak.clipped_width else (upward > 0) - (upward < 0)
        self.lean = min(max(self.lean + sign, -4), 4)
        self._learn(peak)
        self.last_tick, self.last_height = peak.tick, peak.height
        crowded = peak.height < 2 * self.rival or (self._noisy and peak.height <= 4 * self.level)
        self.pending, self.pending_fit, self.reserve, self.rival = None, 0, None, 0
        mantissa, exponent = math.frexp(peak.height)
        return (
            round(64 * (tick - peak.tick + peak.apex_age(sign)))
            + (min(int(8 * peak.height / peak.background), 63) << CONTRAST_SHIFT)
            + (4 * (exponent - 3) + int(8 * mantissa) << SIZE_SHIFT)
            + CROWDED * crowded
        )


def _backgrounds(envelope_at_steps: Floats) -> Floats:
    """Give the background before the first step, and after each."""
    floors = [floor := 0.0]
    for seen, envelope in enumerate(envelope_at_steps.tolist()):
        rise = envelope - floor
        if seen < _PRIMING_STEPS:
            floor += rise / (seen + 1)
        else:
            floor += rise / 8 if rise < 0 else min(rise, floor + 4 * _LEAST_BACKGROUND) / 16
        floors.append(floor)
    return np.array(floors) + _LEAST_BACKGROUND


def qrs_picker(envelope: Floats, ecg: Floats, rate_hz: int, span: int, thorough: int = 0) -> Floats:
    """Give 0, or the word of a pick. Only the word's own fields are rounded."""
    step = (rate_hz + 8) // 16
    ticks = np.arange(len(envelope))
    is_step = ticks % step == step - 1
    backgrounds = _backgrounds(envelope[is_step])[ticks // step]
    padded = np.concatenate([np.zeros(2), envelope])
    heights = padded[1:-1]
    is_peak = (heights > padded[:-2]) & (heights >= envelope) & (heights > backgrounds)
    history = np.concatenate([np.zeros(span), ecg])
    picker, words = _Picker(rate_hz, thorough), np.zeros(len(envelope))
    for tick in np.flatnonzero(is_peak | is_step).tolist():
        if is_peak[tick]:
            recent = history[tick + span : tick : -1].tolist()
            peak = _Peak(float(heights[tick]), float(backgrounds[tick]), tick, recent)
            words[tick] = picker.on_peak(peak)
        if is_step[tick] and (word := picker.on_step(tick)):
            words[tick] = word
    return words
