"""The ranges of a stage's variables, and the sweep of a parameter, as sections."""

from ....workbench.parameter_sweep import ParameterPoint, ParameterSweep
from ....workbench.ranges import StageRanges
from .layout import MISSING, Section, figure

_COLUMNS = ("Shared %", "Jitter ms", "State words", "Widest bits", "Output bits")


def stage_ranges(found: StageRanges) -> Section:
    """Give a row for each local and state word."""
    rows = [
        (
            each.name,
            _spelt(each.seen),
            figure(each.bits_seen, 0),
            _spelt(each.proved),
            figure(each.bits_needed, 0),
        )
        for each in found.variables
    ]
    notes = [f"On this recording, {found.fault}."] if found.fault else []
    notes += [] if found.proved else [f"Not proved. {found.reason}"]
    header = ("Variable", "Seen", "Bits seen", "Proved", "Bits needed")
    return Section(f"Ranges in {found.stage} ({found.kernel})", rows, header, notes=notes)


def parameter_sweep(sweep: ParameterSweep) -> Section:
    """Give a row for each value, and name the cheapest that holds."""
    verdict = "No value holds"
    if sweep.cheapest is not None:
        verdict = f"The cheapest value that holds is {sweep.cheapest}"
    notes = [f"{verdict}; the chain has {sweep.current}."]
    notes += [f"With {point.value}: {point.problem}" for point in sweep.points if point.problem][:1]
    rows = [_row(point) for point in sweep.points]
    title = f"Sweep of {sweep.parameter} in {sweep.stage}"
    return Section(title, rows, (sweep.parameter, *_COLUMNS, ""), notes=notes)


def _row(point: ParameterPoint) -> tuple[object, ...]:
    if point.beats is None:
        return (point.value, *[MISSING] * len(_COLUMNS), "cannot run")
    return (
        point.value,
        figure(point.beats.shared_percent, 2),
        figure(point.beats.jitter_ms, 2),
        point.state_words,
        point.widest_bits,
        point.output_bits,
        "holds" if point.holds else "breaks",
    )


def _spelt(limits: tuple[int, int] | None) -> str:
    return "{}:{}".format(*limits) if limits else MISSING
