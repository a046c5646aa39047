"""The moving-average QRS detector: a short high-pass, its energy and one adaptive threshold."""

from .. import events
from .energy import bits_for, centring, integration, samples_in, squaring
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for 100 to 1000 Hz. `printed_delay` takes the thesis's off-centre sample."""
    fs_hz = setup["fs_hz"]
    # About 20 ms and odd: 5 at 200 Hz and 7 at 360 Hz.
    length = fs_hz // 50 | 1
    delay = length // 2 + (1 if setup.get("printed_delay") else 0)
    decision = (fs_hz, samples_in(200, fs_hz), delay)
    return [
        centring(fs_hz),
        Stage("filtered", "mean_removal", (length, delay, bits_for(length))),
        squaring(fs_hz),
        integration(fs_hz),
        Stage("beats", "energy_threshold", decision, side="filtered", reports=events.BEAT),
    ]
