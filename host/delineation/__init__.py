"""The onset, peak and end of the P wave, QRS complex and T wave of each beat of an ECG."""

from ..type_checks import explain_wrong_types
from .mean import MeanBeat, mean_beat
from .result import Delineation, Wave
from .waves import delineate

__all__ = ["Delineation", "MeanBeat", "Wave", "delineate", "mean_beat"]

explain_wrong_types(__name__)
