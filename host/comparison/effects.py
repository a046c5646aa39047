"""What a change in the beats does to heart rate and HRV."""

from dataclasses import dataclass

from ..beats import Beats
from ..hrv import clean_beats, measure_hrv

MEASURES = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50_percent")


@dataclass(frozen=True)
class Effect:
    """One measure from each set of beats; None where there are too few."""

    fixed: float | None
    float64: float | None
    difference: float | None


def hrv_effects(fixed: Beats, floating: Beats) -> dict[str, Effect]:
    """Clean and measure both sets of beats as `analyze` does."""
    pairs = zip(MEASURES, _measure(fixed), _measure(floating), strict=True)
    return {
        name: Effect(ours, exact, None if ours is None or exact is None else ours - exact)
        for name, ours, exact in pairs
    }


def _measure(beats: Beats) -> list[float | None]:
    cleaned = clean_beats(beats)
    measured = measure_hrv(cleaned.intervals_s, cleaned.times_s)
    return [getattr(measured, name) for name in MEASURES]
