"""The default QRS detector: an envelope of curvature at 100 to 199 Hz, a picker and a gate."""

from .. import events
from .stage import Stage


def stages(setup: dict, thorough: int = 1) -> "list[Stage]":
    """List the stages for `setup["fs_hz"]`, 100 to 1000."""
    fs_hz = setup["fs_hz"]
    stride = fs_hz // 100
    rate_hz = fs_hz // stride
    # One cycle of each kind of mains, with a gain of 1 to 2.
    cycle_50, cycle_60 = (fs_hz + 25) // 50, (fs_hz + 30) // 60
    shift = 0
    while cycle_50 * cycle_60 >> shift > 1:
        shift += 1
    delay = (cycle_50 + cycle_60 - 2) * events.AGE_STEPS // 2
    # 17 ms for the steepest waves, 80 ms for a whole complex, and 25 ms to round off its peak.
    lag = (rate_hz + 30) // 60
    width = (rate_hz * 8 + 50) // 100
    rounding = (rate_hz + 20) // 40
    span = 2 * lag + width + rounding + 1
    return [
        Stage("smooth", "decimate", (cycle_50, cycle_60, stride, shift), decimation=stride),
        Stage("curvature", "curvature", (lag,)),
        Stage("activity", "moving_sum", (width, 0)),
        Stage("envelope", "moving_sum", (rounding, 4)),
        Stage("picks", "qrs_picker", (rate_hz, span, thorough), side="smooth"),
        Stage("beats", "qrs_gate", (rate_hz, stride, delay), reports=events.BEAT),
    ]
