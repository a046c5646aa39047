"""The default QRS detector."""

from .. import events
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for a rate of 100 to 1000 Hz."""
    fs_hz = setup["fs_hz"]
    stride = fs_hz // 100
    first, second = (fs_hz + 25) // 50, (fs_hz + 30) // 60
    shift = 0
    while first * second >> shift > 1:
        shift += 1
    decision = (fs_hz // stride // 5, stride, (first + second - 2) * 32)
    return [
        Stage("smooth", "decimate", (first, second, stride, shift), decimation=stride),
        Stage("beats", "qrs_beats", decision, reports=events.BEAT),
    ]
