"""Narrow a mismatch from a block to a sample: inject the same blocks again and trace the last."""

from dataclasses import replace

import numpy as np

from ..arrays import Words
from ..link.frames import Block, Frame, Trace
from ..link.injection import Injection, NoAnswerError
from ..link.ports import Port
from .mirror import Mirror
from .result import Mismatch


def locate(port: Port, followed: Mirror, coarse: Mismatch) -> Mismatch:
    """Give the mismatch with its sample and values, or as it was if it does not come again."""
    if not followed.history_is_whole:
        return coarse
    mirror = Mirror(followed.setup)
    injection = Injection(port)
    for lanes in followed.history:
        if tracing := lanes is followed.history[-1]:
            injection.trace()
        try:
            *before, block = injection.send(followed.channel, lanes)
        except NoAnswerError:
            break
        assert isinstance(block, Block)
        traces = _traces(before, len(mirror.stages)) if tracing else {}
        if found := mirror.check(block, traces):
            if not tracing:
                break
            return replace(found, sample=coarse.sample + found.sample - block.index)
    return coarse


def _traces(frames: list[Frame], stage_count: int) -> dict[int, Words]:
    """Join each stage's outputs, which may come in any number of frames."""
    traces = dict.fromkeys(range(stage_count), np.empty(0, dtype=np.int32))
    for frame in frames:
        if isinstance(frame, Trace) and frame.stage in traces:
            traces[frame.stage] = np.concatenate([traces[frame.stage], frame.values])
    return traces
