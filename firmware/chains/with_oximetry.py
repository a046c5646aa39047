"""Perfusion index and uncalibrated ratio-of-ratios SpO2, from the beats that are not doubtful."""

from .. import events
from . import LANES
from .light import usable_counts
from .stage import Stage, route

# SpO2 = a + b*R + c*R*R, in hundredths: the textbook line, fitted to no sensor.
CALIBRATION = (11000, -2500, 0)
CALIBRATION_LIMIT = 30000

# The fields of an events.OXIMETRY word, as shift, mask and steps to a unit.
SPO2_PERCENT = (0, 0x3FF, 10)
PERFUSION_PERCENT = (10, 0x7FF, 100)
RATIO = (21, 0xFF, 100)


def stages(setup: dict, stages: "list[Stage]") -> "list[Stage]":
    """Add the stages "depths" and "oximetry". The setting `spo2_calibration` gives the curve."""
    curve = tuple(setup.get("spo2_calibration", CALIBRATION))
    if len(curve) != 3 or max(abs(term) for term in curve) > CALIBRATION_LIMIT:
        raise ValueError("spo2_calibration must be three integers from -30000 to 30000")
    beats = [stage.name for stage in stages].index("beats")
    stride = route(stages, LANES["ppg"])[beats].stride
    group = setup["fs_hz"] // 25
    return stages + [
        Stage("depths", "pulse_depths", (group,) + usable_counts(setup), "ir", "red"),
        Stage(
            "oximetry", "oximeter", (stride,) + curve, "depths", "beats", stride, events.OXIMETRY
        ),
    ]
