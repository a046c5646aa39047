"""The parts of an analysis, a module a topic.

A part takes the analysis so far and the source. It gives the field of `Analysis` that has its
name, gives None if it was not asked for, or raises `Unavailable`.
"""

from collections.abc import Callable
from typing import Any

from ..result import Analysis
from ..source import Source
from . import arrival, hrv, natural_time, oximetry, ppg_against_ecg, pulse_wave

# In order: a part may read those before it.
PARTS: dict[str, Callable[[Analysis, Source], Any]] = {
    "hrv": hrv.measures,
    "rhythm": hrv.rhythm,
    "stress": hrv.stress,
    "norms": hrv.norms,
    "pss10": hrv.pss10,
    "natural_time": natural_time.measures,
    "natural_time_labels": natural_time.labels,
    "natural_time_blocks": natural_time.blocks,
    "natural_time_extremes": natural_time.extremes,
    "spo2_fit": oximetry.fitted_calibration,
    "oximetry": oximetry.readings,
    "agreement": ppg_against_ecg.ppg_against_ecg,
    "pat": arrival.arrival_time,
    "pressure": arrival.pressure,
    "frequencies": arrival.frequencies,
    "intervals": arrival.intervals,
    "pulse_wave": pulse_wave.mean_pulse,
}
WINDOW_PARTS = ("hrv", "rhythm", "stress", "natural_time")
