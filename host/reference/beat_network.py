"""Float twin of the network."""

import numpy as np

from ..arrays import Floats
from ..firmware import events
from .packets import CLASSES, FEATURES, packet_starts

HIDDEN_SCALE = 32


def class_scores(features: Floats, hidden: Floats, output: Floats) -> Floats:
    """Score each row of features. The first row of each matrix holds its biases."""
    units = np.maximum(hidden[0] + features @ hidden[1:], 0) / HIDDEN_SCALE
    return output[0] + units @ output[1:]


def beat_network(samples: Floats, stride: int, *weights: float) -> Floats:
    """Replace each packet by its beat word, labelled, at the place of its last feature."""
    units = (len(weights) - CLASSES) // (1 + FEATURES + CLASSES)
    hidden, output = np.split(np.array(weights, dtype=np.float64), [(1 + FEATURES) * units])
    labelled = np.where(samples >= events.PRESENT, samples, 0.0)
    starts = packet_starts(samples)
    labelled[starts] = 0
    starts = starts[starts + FEATURES < len(samples)]
    features = samples[starts[:, None] + np.arange(1, FEATURES + 1)]
    scores = class_scores(features, hidden.reshape(-1, units), output.reshape(-1, CLASSES))
    labels = (scores.argmax(axis=1) + 1) << events.LABEL_SHIFT
    labelled[starts + FEATURES] = samples[starts] + labels + FEATURES * events.AGE_STEPS * stride
    return labelled
