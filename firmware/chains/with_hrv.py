"""HRV and stress on the board, from the beats of any ECG or PPG chain."""

from .. import events
from . import LANES
from .stage import Stage, route

WINDOW_INTERVALS = 64
WINDOW_LIMITS = (9, 256)

# What `beat_intervals` gives in place of an interval.
REJECTED = -1
RESTART = -2

# An events.HRV word: events.PRESENT, a tag that counts MEASURES from 1, and the value in eighths.
MEASURES = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50_percent", "stress_percent")
TAG_SHIFT = 24
VALUE_STEPS = 8


def stages(setup: dict, stages: "list[Stage]") -> "list[Stage]":
    """Add the stages "intervals" and "hrv". The setting `hrv_intervals` sizes the window."""
    length = setup.get("hrv_intervals", WINDOW_INTERVALS)
    if not WINDOW_LIMITS[0] <= length <= WINDOW_LIMITS[1]:
        raise ValueError("hrv_intervals must be from 9 to 256")
    names = [stage.name for stage in stages]
    beats = "screened" if "screened" in names else "beats"
    stride = route(stages, LANES[setup["signal"]])[names.index(beats)].stride
    return stages + [
        Stage("intervals", "beat_intervals", (setup["fs_hz"], stride), source=beats),
        Stage("hrv", "hrv_window", (setup["fs_hz"], length), reports=events.HRV),
    ]
