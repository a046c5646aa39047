"""The signal's state: usable, noisy, clipped, lead-off or no finger."""

from .. import events
from . import LANES
from .light import usable_counts
from .stage import Stage, route


def stages(setup: dict, stages: "list[Stage]") -> "list[Stage]":
    """Put the stages "state" and "screened" after the detector, and have later ones read them."""
    lanes = LANES[setup["signal"]]
    after = [stage.name for stage in stages].index("beats") + 1
    stride = route(stages, lanes)[after - 1].stride
    for stage in stages[after:]:
        if stage.source == "beats":
            stage.source = "screened"
    params = state_params(setup, stride)
    added = [
        Stage("state", "signal_state", params, lanes[0], "beats", stride, events.SIGNAL_STATE),
        Stage("screened", "beat_screen", source="beats", side="state"),
    ]
    return stages[:after] + added + stages[after:]


def state_params(setup: dict, stride: int) -> "tuple[int, ...]":
    """Give the parameters of `signal_state`, for one beat word to every `stride` samples."""
    return (int(setup["signal"] == "ecg"), setup["fs_hz"], stride) + usable_counts(setup)
