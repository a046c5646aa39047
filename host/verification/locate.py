"""Narrow a mismatch from a block to a sample: inject the same blocks again and trace the last."""

from dataclasses import replace

from ..link.frames import Block, Trace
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
        if lanes is followed.history[-1]:
            injection.trace()
        try:
            *before, block = injection.send(followed.channel, lanes)
        except NoAnswerError:
            break
        assert isinstance(block, Block)
        traces = {frame.stage: frame.values for frame in before if isinstance(frame, Trace)}
        if found := mirror.check(block, traces):
            if not traces:
                break
            return replace(found, sample=coarse.sample + found.sample - block.index)
    return coarse
