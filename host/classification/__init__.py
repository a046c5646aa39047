"""The AAMI class of each beat of an ECG, as a board computes it. Not a medical device."""

from .aami import CLASSES
from .examples import AnnotatedEcg
from .labelling import Classification, classify
from .model import Model, load_model
from .scores import Agreement, ClassScore, compare_engines, gross_classes, score_classes
from .training import train

__all__ = [
    "CLASSES",
    "Agreement",
    "AnnotatedEcg",
    "ClassScore",
    "Classification",
    "Model",
    "classify",
    "compare_engines",
    "gross_classes",
    "load_model",
    "score_classes",
    "train",
]
