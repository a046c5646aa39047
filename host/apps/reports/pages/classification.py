"""The page of `dicrotic classify`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....classification import Classification
from ....recording import Channel
from ..page import Card, Tile, Verdict, missing, render
from ..plots import colours
from ..plots.groups import Group
from ..plots.series import tachogram
from ..plots.shapes import mean_beat_plot
from ..plots.signal import Marks, signal_plots
from ..plots.variability import poincare
from ..sections.classification import DURATION_NAMES, WAVES_CAUTION, counts, median_durations
from ..sections.layout import duration, figure

# The 5-10-4 network has no S or F, so its two kinds of block take their colours.
_COLOURS = {**colours.CLASSES, "L": colours.CLASSES["S"], "R": colours.CLASSES["F"]}


def classification_page(
    name: str, channel: Channel, result: Classification, notice: str, notes: Sequence[str] = ()
) -> str:
    """Give the HTML of a channel's beat classes. `notice` says what they were validated on."""
    length_s = len(channel.samples) / channel.fs_hz
    groups = [Group(label, result.labels == label, _COLOURS[label]) for label in result.classes]
    cards = (
        Card("Signal", signal_plots(channel, Marks(result.times_s, groups, result.labels))),
        _rhythm(result, groups, length_s, notice),
        _mean_beats(result, channel.unit),
    )
    verdict = replace(_verdict(result, length_s), notes=[notice, " ".join(notes)])
    return render("classify", name, verdict, cards)


def _verdict(result: Classification, length_s: float) -> Verdict:
    total = len(result.labels)
    if not total:
        return Verdict("bad", f"No beats in these {duration(length_s)}", str(result.beats.reason))
    others = [
        f"{count:,} {label} ({result.classes[label]})"
        for label, count in result.counts.items()
        if count and label != "N"
    ]
    detail = f"The rest: {', '.join(others)}." if others else "No beat got another label."
    if doubtful := int(np.count_nonzero(~result.beats.good)):
        detail += f" Noise makes {doubtful:,} of all the beats doubtful."
    tiles = [Tile(f"{label} beats", f"{n:,}") for label, n in result.counts.items() if label != "Q"]
    medians_ms = result.durations_ms
    tiles += [Tile(DURATION_NAMES[n], figure(medians_ms[n], 0), "ms") for n in ("pr", "qrs", "qtc")]
    headline = f"{result.counts['N']:,} of {total:,} beats labelled N, over {duration(length_s)}"
    return Verdict("neutral", headline, detail, tiles)


def _rhythm(result: Classification, groups: list[Group], length_s: float, notice: str) -> Card:
    intervals_ms = 1000 * result.beats.intervals_s
    if not np.isfinite(intervals_ms).any():
        return missing("Rhythm", "There are fewer than two beats in a row.")
    ending = [group._replace(members=group.members[1:]) for group in groups]
    against_time = tachogram(result.times_s[1:], intervals_ms, ending, (0, length_s))
    table = replace(counts(result), title="Classes", notes=[notice])
    return Card("Rhythm", [against_time, *poincare(intervals_ms, ending)], [table])


def _mean_beats(result: Classification, unit: str) -> Card:
    if not result.mean_beats:
        return missing("Mean beats", "No class has two whole beats.")
    plots = [
        mean_beat_plot(f"Class {label}", beat, unit) for label, beat in result.mean_beats.items()
    ]
    return Card("Mean beats", plots, [replace(median_durations(result), notes=[WAVES_CAUTION])])
