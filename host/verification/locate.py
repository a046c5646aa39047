"""Narrow a mismatch from a block to a sample: inject the same blocks again and trace the last."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Words
from ..link.frames import Block, Frame, Trace
from ..link.injection import Injection, NoAnswerError
from ..link.ports import Port
from .mirror import Mirror
from .result import NOT_A_STAGE, Mismatch


def locate(port: Port, followed: Mirror, coarse: Mismatch) -> Mismatch:
    """Give the mismatch with its sample and values, or as it was if it does not come again."""
    if not followed.history_is_whole:
        return coarse
    mirror, injection = Mirror(followed.setup), Injection(port)
    *earlier, last = followed.history
    start = sum(lanes.shape[1] for lanes in earlier)
    with suppress(NoAnswerError):
        if earlier and replay(injection, mirror, np.hstack(earlier)):
            return coarse
        injection.trace()
        for lanes in injection.blocks(last):
            *before, block = injection.send(followed.channel, lanes)
            assert isinstance(block, Block)
            if found := mirror.check(block, _traces(before, len(mirror.stages))):
                return replace(found, sample=coarse.sample + found.sample - start)
    return coarse


def replay(
    injection: Injection, mirror: Mirror, lanes: Words, quietly: bool = True
) -> Mismatch | None:
    """Put samples through the board and the mirror, up to the first difference."""
    if quietly and injection.can_be_quiet:
        for run in injection.quiet_runs(mirror.channel, lanes):
            if found := mirror.check_digests(run, injection.send_quietly(mirror.channel, run)):
                return found
        return None
    for run in injection.blocks(lanes):
        block = injection.send(mirror.channel, run)[-1]
        assert isinstance(block, Block)
        if found := mirror.check(block):
            return found
        if not (mirror.following and np.array_equal(block.lanes, run)):
            return Mismatch(mirror.channel, NOT_A_STAGE, "link", block.index)
    return None


def _traces(frames: list[Frame], stage_count: int) -> dict[int, Words]:
    """Join each stage's outputs, which may come in any number of frames."""
    traces = dict.fromkeys(range(stage_count), np.empty(0, dtype=np.int32))
    for frame in frames:
        if isinstance(frame, Trace) and frame.stage in traces:
            traces[frame.stage] = np.concatenate([traces[frame.stage], frame.values])
    return traces
