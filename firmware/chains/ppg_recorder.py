"""The finger recorder's detector (Baldoumas et al.): a moving average and a sliding extreme."""

from .. import events
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages. The settings `smoothing_ms` and `peak_span_ms` are the recorder's spans."""
    fs_hz = setup["fs_hz"]
    nominal = (fs_hz * setup.get("smoothing_ms", 100) + 500) // 1000
    # MATLAB's centred average takes an odd length: 39 where 40 is asked for.
    length = max(nominal - 1 + nominal % 2, 1)
    span = (fs_hz * setup.get("peak_span_ms", 600) + 500) // 1000
    before = (span + 1) // 2 - 1
    return [
        Stage("smoothed", "moving_sum", (length, 0)),
        Stage(
            "beats", "sliding_minimum", (before, span - before, length // 2), reports=events.BEAT
        ),
    ]
