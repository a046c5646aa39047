"""The page of `dicrotic compare`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....comparison.channel import Comparison
from ....comparison.sweep import AXIS_TITLES, LEAST_SHARED_PERCENT, Sweep
from ....workbench.parameter_sweep import ParameterSweep
from ....workbench.ranges import StageRanges
from ..page import Card, Tile, Verdict, render
from ..plots.arithmetic import stage_plots, sweep_plots
from ..sections import comparison as sections
from ..sections import workbench
from ..sections.layout import Section, duration, figure

_LEAST = {
    "adc_bits": ("ADC holds down to", "bits"),
    "coefficient_bits": ("Coefficients down to", "bits"),
    "fs_hz": ("Rate holds down to", "Hz"),
}


def comparison_page(
    name: str,
    found: Comparison,
    sweep: Sweep | None,
    notes: Sequence[str] = (),
    ranges: Sequence[StageRanges] = (),
    varied: Sequence[ParameterSweep] = (),
) -> str:
    """Give the HTML of a comparison, and of its sweep if there is one."""
    effects = [sections.host_hrv(found), sections.device_hrv(found), *sections.classes(found)]
    cards = [
        Card("Stages", stage_plots(found.stages), [sections.stages("", found.stages)]),
        Card("What reaches the results", sections=effects),
        *(_card(workbench.stage_ranges(each)) for each in ranges),
        *(_card(workbench.parameter_sweep(each)) for each in varied),
        *(_sweep_cards(sweep) if sweep else ()),
    ]
    setting = (
        f"The {found.detector} {found.signal.upper()} detector ran on "
        f"{duration(found.samples / found.fs_hz)} of {found.channel} at {found.fs_hz:g} Hz."
    )
    verdict = replace(
        _verdict(found), tiles=list(_tiles(found, sweep)), notes=[" ".join((setting, *notes))]
    )
    return render("compare", name, verdict, cards)


def _card(section: Section) -> Card:
    return Card(section.title, sections=[replace(section, title="")])


def _verdict(found: Comparison) -> Verdict:
    beats = found.beats
    differing, detail = beats.gained + beats.lost, sections.beats_line(beats)
    if not beats.shared and not differing:
        return Verdict("doubtful", "Neither arithmetic finds a beat", found.reason or "")
    if not differing:
        return Verdict("good", "Fixed point finds the same beats as float64", detail)
    headline = (
        f"Fixed point and float64 differ on {differing:,} of {beats.shared + differing:,} beats"
    )
    holds = beats.shared_percent >= LEAST_SHARED_PERCENT
    return Verdict("good" if holds else "bad", headline, f"{detail} {found.reason or ''}")


def _tiles(found: Comparison, sweep: Sweep | None) -> Iterator[Tile]:
    yield Tile("Beats shared", figure(found.beats.shared_percent, 2), "%")
    yield Tile("Timing jitter", figure(found.beats.jitter_ms, 2), "ms")
    if found.stages:
        yield Tile("Least headroom", str(min(each.headroom_bits for each in found.stages)), "bits")
    for name, axis in sweep.axes.items() if sweep else ():
        label, unit = _LEAST[name]
        yield Tile(label, figure(axis.holds_down_to, 0), unit)


def _sweep_cards(sweep: Sweep) -> Iterator[Card]:
    terms = sections.sweep_terms(sweep)
    for name, axis in sweep.axes.items():
        table = replace(sections.sweep_axis(sweep, name), notes=[f"{terms.title}. {terms.text}"])
        yield Card(f"Sweep: {AXIS_TITLES[name]}", sweep_plots(name, axis), [table])
