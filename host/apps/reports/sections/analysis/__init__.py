"""An analysis in sections, a module a topic."""

from .....analysis import Analysis
from ..layout import Sections
from . import absent, arrival, hrv, natural_time, overview, oximetry, ppg_against_ecg, pulse_wave

_TOPICS = (
    overview.lead,
    overview.source,
    oximetry.readings,
    hrv.measures,
    hrv.stress,
    hrv.norms,
    natural_time.measures,
    natural_time.extremes,
    natural_time.labels,
    natural_time.blocks,
    ppg_against_ecg.limits,
    arrival.arrival_time,
    arrival.pressure,
    arrival.frequencies,
    arrival.intervals,
    pulse_wave.indices,
    overview.windows,
    absent.line,
)


def sections(analysis: Analysis, labels: bool = False) -> Sections:
    """Give every section that has something to say, and the research labels only if asked."""
    for topic in _TOPICS:
        if labels or topic is not natural_time.labels:
            yield from topic(analysis)
