"""Natural time, from the raw intervals: its published limits assume its own outlier rule."""

from dataclasses import replace

from ... import natural_time
from ...hrv.rhythm import irregularity_caution
from ..result import Analysis
from ..source import Source
from .unavailable import Unavailable, declining

# Half of the 20 min to which the rules were fitted.
SHORTEST_LABELLED_S = 600


def measures(analysis: Analysis, source: Source) -> natural_time.NaturalTime:
    """Measure the whole stretch."""
    options = source.options
    found = natural_time.measure_natural_time(
        analysis.cleaned.raw_s, options.scales, shuffles=options.shuffles, seed=options.seed
    )
    if found.lambda7 is None:
        no_beats = analysis.beats is not None and analysis.beats.reason
        raise Unavailable(no_beats or found.reasons["lambda7"])
    return _with_caution(found, analysis)


@declining()
def extremes(analysis: Analysis, source: Source) -> natural_time.Extremes:
    """Find the extremes of ΔS, on the recording's clock."""
    cleaned = analysis.cleaned
    if analysis.natural_time is None:
        raise Unavailable(analysis.reasons["natural_time"])
    return natural_time.delta_s_extremes(
        cleaned.raw_s, source.options.extremes_scale, cleaned.times_s
    )


def labels(analysis: Analysis, source: Source) -> natural_time.Labels:
    """Apply the published rules, if the stretch is long enough for them to mean anything."""
    found = analysis.natural_time
    if found is None:
        raise Unavailable(analysis.reasons["natural_time"])
    if found.duration_s < SHORTEST_LABELLED_S:
        raise Unavailable(f"Needs {SHORTEST_LABELLED_S // 60} min of beats, and 20 min is usual.")
    if found.lambda49 is None:
        raise Unavailable(found.reasons["lambda49"])
    return natural_time.research_labels(found, source.signal, source.options.svm)


def blocks(analysis: Analysis, source: Source) -> tuple[natural_time.NaturalTime, ...] | None:
    """Measure disjoint blocks of intervals."""
    size = source.options.block_intervals
    if size is None:
        return None
    found = natural_time.measure_blocks(analysis.cleaned.raw_s, size, source.options.scales)
    if not found:
        raise Unavailable(f"Needs {size} intervals after the outlier rule.")
    return tuple(_with_caution(block, analysis) for block in found)


def _with_caution(found: natural_time.NaturalTime, analysis: Analysis) -> natural_time.NaturalTime:
    cautions = (irregularity_caution(analysis.rhythm), found.caution)
    return replace(found, caution=" ".join(filter(None, cautions)) or None)
