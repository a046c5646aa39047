"""Read the arrival times that a board reports: from the R peak to the pulse's systolic peak."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Words
from ..firmware import events
from ..firmware.chains import timing_default as timing
from ..link.frames import Block, Frame
from ..words.arrival import decode_board_report
from .series import BeatSeries

LANDMARK = "systolic peak"
_TURN_US = 1 << timing.TAG_SHIFT
_SLACK_US = 2_000_000


def board_arrival_times(frames: Iterable[Frame]) -> BeatSeries:
    """Gather the reports of a stream or a capture; a doubtful one is NaN.

    Times are on the board's clock, from the end of the first block of either sensor. That clock
    comes round in 67 s, so they lose the length of a longer silence, and of a reset.
    """
    blocks = [each for each in frames if isinstance(each, Block) and each.channel == "timing"]
    lane = np.concatenate([np.empty(0, np.int32), *(block.lanes[0] for block in blocks)])
    reports = np.zeros_like(lane)
    start = 0
    for block in blocks:
        for kind, offset, word in block.events:
            if kind == events.ARRIVAL_TIME:
                reports[start + offset] = word
        start += len(block)
    return timed_reports(lane, reports)


def timed_reports(lane: Words, reports: Words) -> BeatSeries:
    """Place the reports of a timing lane, which has 0 or a report for each of its words."""
    tags, values = np.divmod(lane.astype(np.int64), _TURN_US)
    ticks = np.flatnonzero(tags == timing.CLOCK)
    # The two sensors' stamps may be a little out of order.
    steps_us = (np.diff(values[ticks], prepend=values[ticks[:1]]) + _SLACK_US) % _TURN_US
    clock_s = np.cumsum(steps_us - _SLACK_US) / 1e6
    where = np.flatnonzero(reports)
    where = where[np.searchsorted(ticks, where) > 0]
    decoded = [decode_board_report(word) for word in reports[where].tolist()]
    arrival_ms, age_s, good = np.array(decoded, dtype=np.float64).reshape(-1, 3).T
    times_s = clock_s[np.searchsorted(ticks, where) - 1] - age_s
    order = np.argsort(times_s)
    return BeatSeries(times_s[order], np.where(good, arrival_ms, np.nan)[order], "ms", LANDMARK)
