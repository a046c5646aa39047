"""The QRS detector of Pan and Tompkins (1985), with its 200 Hz lengths scaled to the rate."""

from .. import events
from .energy import bits_for, centring, integration, samples_in, squaring
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for a rate of 100 to 1000 Hz."""
    fs_hz = setup["fs_hz"]
    low = samples_in(30, fs_hz)
    high = samples_in(160, fs_hz)
    # A slope per sample shrinks as the rate grows, so the shift of 3 at 200 Hz shrinks too.
    slope_shift = bits_for(1600 // fs_hz)
    delay = low - 1 + high // 2
    decision = (fs_hz, samples_in(200, fs_hz), samples_in(360, fs_hz), delay)
    return [
        centring(fs_hz),
        # Two moving sums are the paper's recursive low-pass.
        Stage("summed", "moving_sum", (low, 0)),
        Stage("low_passed", "moving_sum", (low, bits_for(low * low + 1) - 1)),
        Stage("filtered", "mean_removal", (high, high // 2, bits_for(high))),
        Stage("slope", "fir", (slope_shift, 1, 2, 0, -2, -1)),
        squaring(fs_hz),
        integration(fs_hz),
        Stage("beats", "pan_tompkins", decision, side="filtered", reports=events.BEAT),
    ]
