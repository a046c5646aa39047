"""Label each beat of an ECG as N, S, V, F or Q, by the network in `setup["weights"]`."""

from .. import events
from .stage import Stage, route


def stages(setup: dict, detection: "list[Stage]") -> "list[Stage]":
    """Add the stages that describe each beat, and the one that labels it."""
    described = feature_stages(setup["fs_hz"], detection)
    params = (beats_stride(detection),) + tuple(setup["weights"])
    return described + [Stage("classes", "beat_network", params, reports=events.LABELLED_BEAT)]


def feature_stages(fs_hz: int, detection: "list[Stage]") -> "list[Stage]":
    """Add the stages up to the features, which training needs without a network."""
    stride = beats_stride(detection)
    beats = "screened" if "screened" in [stage.name for stage in detection] else "beats"
    # One period of 50 Hz and one of 60 Hz, at a gain of up to 1.
    first, second = (fs_hz + 25) // 50, (fs_hz + 30) // 60
    shift = 0
    while first * second > 1 << shift:
        shift += 1
    delay = (first + second - 2) * events.AGE_STEPS // 2
    return detection + [
        Stage("beat_rhythm", "beat_rhythm", (fs_hz, stride), source=beats),
        Stage("outline", "decimate", (first, second, stride, shift), "ecg", decimation=stride),
        Stage("beat_features", "beat_shape", (fs_hz, stride, delay), side="beat_rhythm"),
    ]


def beats_stride(chain: "list[Stage]") -> int:
    """Count the raw samples for each output of the detector, and so of every stage added here."""
    return route(chain, ("ecg",))[[stage.name for stage in chain].index("beats")].stride
