"""Beat detection on arrays: scaling, gaps, the chains and the host-only detectors."""

from ..type_checks import explain_wrong_types
from .catalogue import detector_names
from .detect import channel_beats, detect_beats
from .stream import BeatStream

__all__ = ["BeatStream", "channel_beats", "detect_beats", "detector_names"]

explain_wrong_types(__name__)
