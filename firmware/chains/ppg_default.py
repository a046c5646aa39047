"""The default pulse detector: a smoothed slope at about 50 Hz, and a tracker of its upstrokes."""

from .. import events
from .stage import Stage

# White noise in a sum of 2 to 6 slopes, over that in one: 8 log2(2 n / 3).
_NOISE_GAINS = (2, 8, 10, 13, 16)


def stages(setup: dict) -> "list[Stage]":
    """List the stages for `setup["fs_hz"]`, to which the host may have raised `source_hz`."""
    fs_hz = setup["fs_hz"]
    factor = (fs_hz + 25) // 50
    rate_hz = (fs_hz + factor // 2) // factor
    # A tenth of a second holds whole cycles of both 50 and 60 Hz.
    hum_length = (rate_hz + 5) // 10
    smooth_length = (rate_hz + 6) // 12
    delay = 32 * (factor * (hum_length + smooth_length + 4) - 1)
    noise_gain = _NOISE_GAINS[smooth_length - 2]
    if setup.get("source_hz", fs_hz) < fs_hz:
        # Interpolated noise is smooth. This is what keeps it from giving beats at 10 to 24 Hz.
        noise_gain += 38 + 300 // setup["source_hz"]
    tracker = (rate_hz, noise_gain, factor, delay)
    return [
        Stage("slope", "falling_slope", (factor,), decimation=factor),
        Stage("despiked", "spike_removal", ()),
        Stage("dehummed", "moving_sum", (hum_length, factor // 6)),
        Stage("smoothed", "moving_sum", (smooth_length, 0)),
        Stage("beats", "pulse_tracker", tracker, side="dehummed", reports=events.BEAT),
    ]
