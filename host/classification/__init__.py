"""The AAMI class of each beat of an ECG, as a board computes it. Not a medical device."""

from ..type_checks import explain_wrong_types
from .aami import CLASSES
from .examples import AnnotatedEcg
from .labelling import Classification, classify
from .model import Model, load_model
from .perceptron import Perceptron, load_perceptron, train_perceptron
from .scores import Agreement, ClassScore, compare_engines, gross_classes, score_classes
from .training import train

__all__ = [
    "CLASSES",
    "Agreement",
    "AnnotatedEcg",
    "ClassScore",
    "Classification",
    "Model",
    "Perceptron",
    "classify",
    "compare_engines",
    "gross_classes",
    "load_model",
    "load_perceptron",
    "score_classes",
    "train",
    "train_perceptron",
]

explain_wrong_types(__name__)
