"""Re-time a patient's own beats into rhythms that a small training set lacks.

DS1 has few patients with atrial ectopy, and few with the irregular rhythms that mimic it. Each
normal beat is cut into its P wave and the rest, and the parts are laid out on a new clock.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..arrays import Floats
from .aami import Classes, F, N, S, V

Rhythm = Literal["atrial ectopy", "fibrillation", "sinus arrhythmia", "changing rate"]

_BEATS = 150
# The P wave is cut from between these times before the mark; the rest runs on from there.
_P_FROM_S, _P_UNTIL_S = 0.27, 0.08
# Of beats that become ventricular, and of those that are then fusions.
_VENTRICULAR_SHARE, _FUSION_SHARE = 0.12, 0.3
# Of strips whose atrial ectopy comes in long runs, and of those whose rate changes by block.
_TACHYCARDIA_SHARE, _BLOCK_SHARE = 0.15, 0.3


@dataclass(frozen=True, eq=False)
class Strip:
    """One lead with its true beats."""

    samples: Floats
    fs_hz: float
    times_s: Floats
    classes: Classes


class _Plan:
    """For each new beat: those that it is cut from, the time before it, and its P wave's change."""

    def __init__(self, sources: NDArray[np.intp], intervals_s: Floats) -> None:
        self.sources, self.intervals_s = sources, intervals_s
        self.classes = np.full(_BEATS, N)
        self.donors, self.donor_shares = sources.copy(), np.zeros(_BEATS)
        self.p_gains, self.p_shifts_s = np.ones(_BEATS), np.zeros(_BEATS)


def splice(strip: Strip, rhythm: Rhythm, random: Generator) -> Strip | None:
    """Make a strip in another rhythm; None if this one has too few steady normal beats."""
    steady = _steady_beats(strip)
    if len(steady) < max(_BEATS, 0.3 * len(strip.classes)):
        return None
    sources = steady[random.integers(len(steady) - _BEATS + 1) :][:_BEATS]
    sinus_s = strip.times_s[sources + 1] - strip.times_s[sources]
    sinus_s *= np.exp(random.uniform(np.log(0.65), np.log(1.7))) / np.median(sinus_s)
    plan = _Plan(sources, sinus_s)
    if rhythm == "atrial ectopy":
        _add_atrial_ectopy(plan, random)
    elif rhythm == "fibrillation":
        spread = np.exp(random.normal(0, random.uniform(0.2, 0.45), _BEATS))
        plan.intervals_s = 0.28 + (0.75 * np.median(sinus_s) - 0.28) * spread
        plan.p_gains[:] = 0
    elif rhythm == "changing rate":
        _change_rate(plan, random)
    else:
        swing = _blurred(random.normal(size=_BEATS), random.uniform(0.6, 1.5))
        plan.intervals_s *= np.exp(swing / swing.std() * random.uniform(0.04, 0.11))
    _add_ventricular_ectopy(plan, strip, random)
    ripple = random.uniform(0.05, 0.3) if rhythm == "fibrillation" else random.uniform(0.02, 0.1)
    return _render(plan, strip, ripple, random)


def _inner_beats(strip: Strip) -> NDArray[np.intp]:
    """Find the beats that have a neighbour and a second of signal on either side."""
    inner = np.arange(1, len(strip.times_s) - 1)
    times_s = strip.times_s[inner]
    return inner[(times_s > 1) & (times_s < len(strip.samples) / strip.fs_hz - 1)]


def _steady_beats(strip: Strip) -> NDArray[np.intp]:
    """Find normal beats between others, slow enough for their P to be clear of the last T."""
    beats, intervals_s = _inner_beats(strip), np.diff(strip.times_s)
    before_s, after_s = intervals_s[beats - 1], intervals_s[beats]
    normal = np.all(strip.classes[beats[:, None] + np.arange(-1, 2)] == N, axis=1)
    even = np.abs(after_s - before_s) < 0.08 * before_s
    return beats[normal & even & (before_s > 0.68) & (after_s < 1.5)]


def _add_atrial_ectopy(plan: _Plan, random: Generator) -> None:
    """Bring beats forward, singly or in runs, with one coupling interval and another P wave."""
    begins, goes_on = random.uniform(0.03, 0.7), random.choice([0, random.uniform(0, 0.8)])
    if random.random() < _TACHYCARDIA_SHARE:
        begins, goes_on = 0.03, 0.94
    for beat in range(3, _BEATS):
        if random.random() < (goes_on if plan.classes[beat - 1] == S else begins):
            plan.classes[beat] = S
    early = plan.classes == S
    coupling_s = np.clip(np.median(plan.intervals_s) * random.uniform(0.45, 0.8), 0.38, 0.85)
    pauses = random.uniform(1, 1.3) * np.exp(random.normal(0, random.uniform(0, 0.12), _BEATS))
    plan.intervals_s *= np.where(np.roll(early, 1), pauses, 1)
    scatter = np.exp(random.normal(0, random.uniform(0.02, 0.08), early.sum()))
    plan.intervals_s[early] = coupling_s * scatter
    plan.p_gains[early] = random.uniform(-1, 1.2)
    plan.p_shifts_s[early] = random.uniform(-0.04, 0.04)


def _change_rate(plan: _Plan, random: Generator) -> None:
    """Speed the sinus rhythm up, as effort does, or for a while conduct only every other beat."""
    start, length = random.integers(5, _BEATS // 2), random.integers(6, 60)
    if random.random() < _BLOCK_SHARE:
        plan.intervals_s *= random.uniform(0.65, 1) / np.median(plan.intervals_s)
        plan.intervals_s[start : start + length] *= 2
    else:
        progress = np.clip((np.arange(_BEATS) - start) / length, 0, 1)
        fastest = max(random.uniform(0.4, 0.85), 0.35 / np.median(plan.intervals_s))
        plan.intervals_s *= fastest**progress


def _add_ventricular_ectopy(plan: _Plan, strip: Strip, random: Generator) -> None:
    """Mix in the patient's own V beats, lest the new rhythm come to mean that there are none.

    Some come on time and merge with the normal beat, which is what a fusion beat is.
    """
    beats, intervals_s = _inner_beats(strip), np.diff(strip.times_s)
    donors = beats[(strip.classes[beats] == V) & (intervals_s[beats] > 0.6)]
    usual_s = np.median(plan.intervals_s)
    for beat in range(3, _BEATS - 1) if len(donors) else ():
        if random.random() >= _VENTRICULAR_SHARE:
            continue
        donor = plan.donors[beat] = random.choice(donors)
        if plan.classes[beat] == N and plan.p_gains[beat] and random.random() < _FUSION_SHARE:
            plan.classes[beat], plan.donor_shares[beat] = F, random.uniform(0.25, 0.6)
            plan.intervals_s[beat] *= random.uniform(0.93, 1)
            continue
        coupling_s = min(intervals_s[donor - 1], 0.9 * usual_s) * random.uniform(0.9, 1.1)
        gained_s = max(plan.intervals_s[beat] - coupling_s, 0)
        plan.intervals_s[beat + 1] += gained_s * random.uniform(0.3, 1)
        plan.intervals_s[beat] = coupling_s
        plan.classes[beat], plan.donor_shares[beat], plan.p_gains[beat] = V, 1, 0


def _render(plan: _Plan, strip: Strip, ripple: float, random: Generator) -> Strip:
    """Add up the parts, and an atrial ripple of the given share of the P wave's height."""
    fs_hz = strip.fs_hz
    times_s = 1 + np.cumsum(plan.intervals_s)
    samples = np.zeros(round((times_s[-1] + 1) * fs_hz))
    p_heights = []
    for beat, time_s in enumerate(times_s):
        p_wave, own = _parts(strip, plan.sources[beat])
        _, donated = _parts(strip, plan.donors[beat])
        start = round((time_s - _P_UNTIL_S) * fs_hz)
        samples[start : start + len(own)] += (1 - plan.donor_shares[beat]) * own
        samples[start : start + len(donated)] += plan.donor_shares[beat] * donated
        start += round(plan.p_shifts_s[beat] * fs_hz)
        samples[start - len(p_wave) : start] += plan.p_gains[beat] * p_wave
        p_heights.append(np.ptp(p_wave))
    white = random.normal(size=len(samples))
    waves = _blurred(white, 0.02 * fs_hz) - _blurred(white, 0.05 * fs_hz)
    samples += ripple * np.median(p_heights) * waves / waves.std()
    return Strip(samples, fs_hz, times_s, plan.classes)


def _parts(strip: Strip, beat: int) -> tuple[Floats, Floats]:
    """Cut out a beat's P wave and its QRS-T, each beginning and ending at zero."""
    time_s = strip.times_s[beat]
    length_s = min(max(strip.times_s[beat + 1] - time_s - _P_FROM_S, 0.45), 0.55)
    start, middle, end = (
        round((time_s + offset_s) * strip.fs_hz) for offset_s in (-_P_FROM_S, -_P_UNTIL_S, length_s)
    )
    return _levelled(strip.samples[start:middle]), _levelled(strip.samples[middle:end])


def _levelled(part: Floats) -> Floats:
    return part - np.linspace(part[0], part[-1], len(part))


def _blurred(values: Floats, sigma: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    return gaussian_filter1d(values, sigma)
