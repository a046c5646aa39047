"""An analysis in sections, a module a topic."""

from .....analysis import Analysis
from ..layout import Sections
from . import arrival, hrv, natural_time, overview, ppg_against_ecg, pulse_wave

_TOPICS = (
    overview.source,
    hrv.measures,
    hrv.stress,
    hrv.norms,
    natural_time.measures,
    natural_time.labels,
    natural_time.blocks,
    ppg_against_ecg.limits,
    arrival.arrival_time,
    arrival.pressure,
    arrival.frequencies,
    arrival.intervals,
    pulse_wave.indices,
    overview.windows,
)


def sections(analysis: Analysis) -> Sections:
    """Give every section that has something to say."""
    for topic in _TOPICS:
        yield from topic(analysis)
