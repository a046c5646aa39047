"""Re-time a patient's own beats into rhythms that a small training set lacks.

DS1 has few patients with atrial ectopy, and few with the irregular rhythms that mimic it. Each
normal beat is cut into its P wave and the rest, and the parts are laid out on a new clock.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ..arrays import Floats
from .aami import Classes, N, S, V

Rhythm = Literal["atrial ectopy", "fibrillation", "sinus arrhythmia"]

_BEATS = 150
# The P wave is cut from between these times before the mark; the rest runs on from there.
_P_FROM_S, _P_UNTIL_S = 0.27, 0.08
_VENTRICULAR_SHARE = 0.12


@dataclass(frozen=True, eq=False)
class Strip:
    """One lead with its true beats."""

    samples: Floats
    fs_hz: float
    times_s: Floats
    classes: Classes


@dataclass
class _Plan:
    """For each new beat: the one it is cut from, the time before it, and how its P is altered."""

    sources: NDArray[np.intp]
    intervals_s: Floats
    classes: Classes
    p_gains: Floats
    p_shifts_s: Floats


def splice(strip: Strip, rhythm: Rhythm, random: Generator) -> Strip | None:
    """Make a strip in another rhythm; None if this one has too few steady normal beats."""
    steady = _steady_beats(strip)
    if len(steady) < max(_BEATS, 0.3 * len(strip.classes)):
        return None
    sources = steady[random.integers(len(steady) - _BEATS + 1) :][:_BEATS]
    sinus_s = strip.times_s[sources + 1] - strip.times_s[sources]
    sinus_s *= np.exp(random.uniform(np.log(0.65), np.log(1.7))) / np.median(sinus_s)
    plan = _Plan(sources, sinus_s, np.full(_BEATS, N), np.ones(_BEATS), np.zeros(_BEATS))
    if rhythm == "atrial ectopy":
        _add_atrial_ectopy(plan, random)
    elif rhythm == "fibrillation":
        spread = np.exp(random.normal(0, random.uniform(0.2, 0.45), _BEATS))
        plan.intervals_s = 0.28 + (0.75 * np.median(sinus_s) - 0.28) * spread
        plan.p_gains[:] = 0
    else:
        swing = gaussian_filter1d(random.normal(size=_BEATS), random.uniform(0.6, 1.5))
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


def _add_ventricular_ectopy(plan: _Plan, strip: Strip, random: Generator) -> None:
    """Mix in the patient's own V beats, lest the new rhythm come to mean that there are none."""
    beats, intervals_s = _inner_beats(strip), np.diff(strip.times_s)
    donors = beats[(strip.classes[beats] == V) & (intervals_s[beats] > 0.6)]
    for beat in range(3, _BEATS - 1) if len(donors) else ():
        if plan.classes[beat - 1] != V and random.random() < _VENTRICULAR_SHARE:
            donor = random.choice(donors)
            coupling_s = min(intervals_s[donor - 1], 0.9 * np.median(plan.intervals_s))
            coupling_s *= random.uniform(0.9, 1.1)
            gained_s = max(plan.intervals_s[beat] - coupling_s, 0)
            plan.intervals_s[beat + 1] += gained_s * random.uniform(0.3, 1)
            plan.sources[beat], plan.intervals_s[beat] = donor, coupling_s
            plan.classes[beat], plan.p_gains[beat] = V, 0


def _render(plan: _Plan, strip: Strip, ripple: float, random: Generator) -> Strip:
    """Add up the parts, and an atrial ripple of the given share of the P wave's height."""
    fs_hz = strip.fs_hz
    times_s = 1 + np.cumsum(plan.intervals_s)
    samples = np.zeros(round((times_s[-1] + 1) * fs_hz))
    p_from, p_until = round(_P_FROM_S * fs_hz), round(_P_UNTIL_S * fs_hz)
    p_heights = []
    for beat, source in enumerate(plan.sources):
        old, new = round(strip.times_s[source] * fs_hz), round(times_s[beat] * fs_hz)
        free_s = strip.times_s[source + 1] - strip.times_s[source] - _P_FROM_S
        end = round(min(max(free_s, 0.45), 0.55) * fs_hz)
        samples[new - p_until : new + end] += _levelled(strip.samples[old - p_until : old + end])
        p_wave = _levelled(strip.samples[old - p_from : old - p_until])
        new += round(plan.p_shifts_s[beat] * fs_hz)
        samples[new - p_from : new - p_until] += plan.p_gains[beat] * p_wave
        p_heights.append(np.ptp(p_wave))
    white = random.normal(size=len(samples))
    waves = gaussian_filter1d(white, 0.02 * fs_hz) - gaussian_filter1d(white, 0.05 * fs_hz)
    samples += ripple * np.median(p_heights) * waves / waves.std()
    return Strip(samples, fs_hz, times_s, plan.classes)


def _levelled(part: Floats) -> Floats:
    return part - np.linspace(part[0], part[-1], len(part))
