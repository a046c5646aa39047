"""The page of `dicrotic verify`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....firmware.chains import LANES
from ....recording import Channel, Signal
from ....verification import ChannelReport, Verification
from ....verification.result import NOT_A_STAGE, Mismatch
from ..page import Card, Step, Tile, Verdict, missing, render
from ..plots import colours
from ..plots.arithmetic import stage_plots
from ..plots.frame import Key, Plot, shade
from ..plots.groups import Group, sifted
from ..plots.series import tachogram
from ..plots.signal import Marks, signal_plots
from ..sections import verification as sections
from ..sections.comparison import beats_line, stages
from ..sections.layout import Section, duration, figure


def verification_page(result: Verification, name: str = "", notes: Sequence[str] = ()) -> str:
    """Give the HTML of a verification. `name` is that of its input, if it had one."""
    cards = [*_difference(result), Card("The run", sections=[*sections.sections(result)])]
    for channel, report in result.channels.items():
        cards += [_signal(channel, report, result.seconds), _stages(channel, report, result)]
    subject = f"{name}: {sections.setting(result)}" if name else sections.setting(result)
    return render("verify", subject, _verdict(result, notes), cards)


def _verdict(result: Verification, notes: Sequence[str]) -> Verdict:
    tiles = [
        Tile("Length", *duration(result.seconds).split()),
        Tile("Samples", f"{result.samples:,}"),
        Tile("Beats", f"{result.beats:,}"),
        Tile("Heart rate", figure(result.heart_rate_bpm), "bpm"),
        Tile("Gaps", f"{result.gaps:,}"),
        Tile("Lost frames", f"{result.lost_frames:,}"),
    ]
    if not result.bit_exact:
        return Verdict("bad", "Not bit-exact", str(result.problem), tiles, notes)
    detail = sections.agreement(result).capitalize()
    if not result.healthy:
        notes = [*result.findings, *sections.unchecked(result), *notes]
        return Verdict("doubtful", "Bit-exact, but not healthy", detail, tiles, notes)
    return Verdict("good", "Bit-exact", detail, tiles, [*sections.unchecked(result), *notes])


def _difference(result: Verification) -> Iterator[Card]:
    found = result.mismatch
    if found is None or found.stage == NOT_A_STAGE:
        return
    rows: list[tuple[str, object]] = [("Kernel", found.kernel), ("Stage", found.stage)]
    if found.firmware_value is None and found.host_value is None:
        rows.append(("In the block from sample", found.sample))
    else:
        values = {"The firmware gave": found.firmware_value, "The host gave": found.host_value}
        rows.append(("At sample", found.sample))
        rows += [(who, "nothing" if value is None else value) for who, value in values.items()]
    if found.vector:
        rows.append(("Of stress vector", found.vector))
    report = result.channels.get(found.channel)
    steps = _steps_to(found, report.stages) if report and found.stage in report.stages else []
    title = f"The first difference, in the {found.channel.upper()} chain"
    yield Card(title, sections=[Section("", rows)], steps=steps)


def _steps_to(mismatch: Mismatch, names: Sequence[str]) -> list[Step]:
    at = names.index(mismatch.stage)
    return [
        *(Step(name, "equal") for name in names[:at]),
        Step(mismatch.stage, "differs"),
        *(Step(name, "unchecked") for name in names[at + 1 :]),
    ]


def _signal(name: str, report: ChannelReport, length_s: float) -> Card:
    title = f"{name.upper()} signal"
    groups = sifted(report.beats.good, ("beat", "doubtful"))
    plots = [*_excerpt(name, report, groups), *_tachogram(report, groups, length_s)]
    return Card(title, plots) if plots else missing(title, "No sample was checked.")


def _excerpt(name: str, report: ChannelReport, groups: list[Group]) -> list[Plot]:
    lane, samples = LANES[name][0].upper(), report.excerpt.astype(np.float64)
    signal: Signal = "ecg" if name == "ecg" else "ppg"
    if report.gaps_s:
        lane = f"{lane} over its longest unbroken stretch"
    channel = Channel(lane, samples, report.measured_fs_hz, "counts", signal)
    return signal_plots(channel, Marks(report.beats.times_s, groups), report.excerpt_start_s)[:1]


def _tachogram(report: ChannelReport, groups: list[Group], length_s: float) -> Iterator[Plot]:
    times_s, intervals_ms = report.beats.times_s[1:], 1000 * report.beats.intervals_s
    if not np.isfinite(intervals_ms).any():
        return
    ending = [group._replace(members=group.members[1:]) for group in groups]
    plot = tachogram(times_s, intervals_ms, ending, (0, max(length_s, times_s[-1])))
    if report.gaps_s:
        starts_s, ends_s = np.array(report.gaps_s).T
        shade(plot.figure, starts_s, ends_s, colours.AMBER, 0.35)
        plot = replace(plot, keys=[*plot.keys, Key("gap", colours.AMBER, "■")])
    yield plot


def _stages(name: str, report: ChannelReport, result: Verification) -> Card:
    title = f"{name.upper()} stages"
    steps = [Step(stage, "equal") for stage in report.stages] if result.bit_exact else []
    if report.distance is None:
        reason = "Too little was checked to compare with float64."
        return Card(title, sections=[Section(title, text=reason)], steps=steps)
    distances = report.distance.stages
    note = f"The host's integers against float64: {beats_line(report.distance.beats)}"
    return Card(
        title, stage_plots(distances), [replace(stages("", distances), notes=[note])], steps
    )
