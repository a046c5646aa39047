"""The page of `dicrotic run`."""

from collections.abc import Sequence

import numpy as np
from bokeh import models

from ....programs import ProgramRun
from ..page import MOST_ROWS, Card, Tile, Verdict, render
from ..plots import colours
from ..plots.frame import Key, Plot, add_hints, shade, time_figure, write
from ..plots.series import MOST_POINTS
from ..sections import program as sections
from ..sections.layout import Section, figure

_KEYS = {
    "true": Key("true", colours.GOOD, "—"),
    "dicrotic": Key("dicrotic", colours.VIOLET, "—"),
    "printed": Key("printed", colours.ACCENT),
}


def program_page(run: ProgramRun, failures: Sequence[str] = ()) -> str:
    """Give the HTML of a run. `failures` are the limits that it did not meet."""
    cards = [Card("Heart rate", [_rate_plot(run)], [sections.scores(run)])]
    if run.findings:
        rows = [(number, each.text, each.remedy) for number, each in enumerate(run.findings, 1)]
        cards.append(Card("Findings", sections=[Section("", rows, ("", "finding", "remedy"))]))
    if run.lines:
        output = [(f"{line.time_s:.3f}", line.text) for line in run.lines[:MOST_ROWS]]
        notes = [f"The first {MOST_ROWS} of {len(run.lines):,} lines."] * (
            len(run.lines) > MOST_ROWS
        )
        cards.append(Card("Output", sections=[Section("", output, ("s", "line"), notes=notes)]))
    return render("run", sections.setting(run), _verdict(run, failures), cards)


def _verdict(run: ProgramRun, failures: Sequence[str]) -> Verdict:
    tiles = [
        Tile("Rate error", figure(run.rate_error_bpm), "bpm"),
        Tile("Beat F1", figure(run.beat_f1_percent), "%"),
        Tile("SpO2 error", figure(run.spo2_error_percent), "points"),
        Tile("Coverage", figure(run.coverage_percent), "%"),
        Tile("Samples lost", f"{run.samples_lost:,}"),
    ]
    if failures:
        return Verdict("bad", "Failed", " ".join(failures), tiles)
    if run.findings:
        headline = f"{len(run.findings)} finding{'s' * (len(run.findings) > 1)}"
        return Verdict("doubtful", headline, run.findings[0].text, tiles)
    return Verdict("good", "No findings", "The bench saw nothing go wrong.", tiles)


def _rate_plot(run: ProgramRun) -> Plot:
    chart = time_figure((0, run.seconds), "Rate, bpm", 320)
    for name, series in run.rates.items():
        stride = len(series.times_s) // MOST_POINTS + 1
        times_s, rates_bpm = (values[::stride].astype(np.float32) for values in series)
        if name == "printed":
            dots = chart.scatter(times_s, rates_bpm, color=_KEYS[name].colour, size=5)
            add_hints(chart, dots, {"Time": "@x{0.0} s", "Printed": "@y{0.0} bpm"})
        else:
            chart.line(times_s, rates_bpm, color=_KEYS[name].colour, line_width=2)
    chart.extra_y_ranges = {"share": models.Range1d(0, 1)}
    chart.y_range.update(range_padding=0.5, renderers=list(chart.renderers))
    for index, finding in enumerate(run.findings):
        shade(chart, [finding.time_s], [finding.end_s], colours.AMBER, 0.08)
        chart.vspan(x=[finding.time_s], line_color=colours.AMBER, line_dash="dashed")
        is_late = finding.time_s > 0.7 * run.seconds
        place = {"y_range_name": "share", "text_align": "right" if is_late else "left"}
        label = f" {index + 1} {finding.kind} "
        write(chart, [finding.time_s], [0.92 - 0.07 * index], [label], colours.AMBER, **place)
    keys = [_KEYS[name] for name in run.rates]
    keys += [Key("finding", colours.AMBER, "■")] * bool(run.findings)
    return Plot("The printed rate against the truth", chart, keys, wide=True)
