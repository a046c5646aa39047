"""Arrival time, pressure and instantaneous frequency, and the protocol's intervals."""

from .....analysis import Analysis
from .....analysis.beat_results import Summary
from .....arrival.protocol import INDICES
from ..layout import MISSING, Section, Sections, figure


def arrival_time(analysis: Analysis) -> Sections:
    """Give the median and the variability, and say what was timed."""
    found = analysis.pat
    if found is None:
        return
    timed = (
        f"From the R peak in {found.ecg_channel} to the {found.landmark} of the pulse in "
        f"{found.ppg_channel}, with any delay of the recorder's own."
    )
    yield _series("Pulse arrival time", {"PAT": found.beats}, timed, *filter(None, [found.caution]))


def pressure(analysis: Analysis) -> Sections:
    """Give the systolic and the diastolic series."""
    found = analysis.pressure
    if found is None:
        return
    rows = {"Systolic": found.systolic, "Diastolic": found.diastolic}
    yield _series(f"Pressure ({found.channel})", rows)


def frequencies(analysis: Analysis) -> Sections:
    """Give IF1 and IF2."""
    title = "Instantaneous frequency"
    found = analysis.frequencies
    if found is None:
        return
    yield _series(f"{title} ({found.channel})", {"IF1": found.if1, "IF2": found.if2})


def intervals(analysis: Analysis) -> Sections:
    """Give each index with its ratio to the reference interval's, and then the agreement."""
    if analysis.intervals is None:
        return
    found = analysis.intervals.indices
    rows = [
        (
            name.upper(),
            interval.name,
            measured[row].count,
            *(
                f"{_short(getattr(measured[row], index))} "
                f"({figure(found.relative[name][index][row], 2)})"
                for index in INDICES
            ),
        )
        for name, measured in found.absolute.items()
        for row, interval in enumerate(found.intervals)
    ]
    header = ("Series", "Interval", "Beats", *map(str.upper, INDICES))
    yield Section(f"Intervals (in brackets, relative to {found.reference})", rows, header)
    agreement = [
        (
            *map(str.upper, (row.index, row.reference, row.surrogate)),
            *(figure(value, 2) for value in (row.mad, row.rmse, row.spearman, row.r_squared)),
            figure(row.wilcoxon_p, 3),
        )
        for row in analysis.intervals.agreement
        if row.pairs
    ]
    if agreement:
        columns = ("Index", "Reference", "Surrogate", "MAD", "RMSE", "Spearman", "r²", "Wilcoxon p")
        caution = "A few intervals of one subject can correlate strongly by chance."
        yield Section("Agreement of the relative indices", agreement, columns, notes=[caution])


def _series(title: str, summaries: dict[str, Summary], *notes: str) -> Section:
    rows = [
        (
            name,
            each.series.unit,
            each.variability.count,
            _short(each.median),
            *(_short(getattr(each.variability, index)) for index in INDICES),
        )
        for name, each in summaries.items()
    ]
    header = ("Series", "Unit", "Beats", "Median", *map(str.upper, INDICES))
    return Section(title, rows, header, notes=notes).without_empty_columns()


def _short(value: float | None) -> str:
    """Four digits, since the series' sizes differ by powers of ten."""
    return MISSING if value is None else f"{value:.0f}" if value >= 1000 else f"{value:.4g}"
