"""Score detected beats against labelled ones."""

from ..type_checks import explain_wrong_types
from .labels import Labels, read_labels
from .matching import match_beats
from .scores import Score, gross, score_beats

__all__ = ["Labels", "Score", "gross", "match_beats", "read_labels", "score_beats"]

explain_wrong_types(__name__)
