"""The pulse detector for the smallest chips: a smoothed slope, and a picker of its upstrokes."""

from .. import events
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for `setup["fs_hz"]`."""
    fs_hz = setup["fs_hz"]
    factor = (fs_hz + 25) // 50
    rate_hz = (fs_hz + factor // 2) // factor
    # A tenth of a second holds whole cycles of both 50 and 60 Hz.
    hum_length = (rate_hz + 5) // 10
    smooth_length = (rate_hz + 8) // 16
    delay = 32 * (factor * (hum_length + smooth_length) - 1)
    picker = (rate_hz, smooth_length, factor, delay)
    return [
        Stage("slope", "falling_slope", (factor,), decimation=factor),
        Stage("dehummed", "moving_sum", (hum_length, 0)),
        Stage("smoothed", "moving_sum", (smooth_length, 1)),
        Stage("beats", "pulse_picker", picker, side="dehummed", reports=events.BEAT),
    ]
