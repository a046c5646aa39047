"""The IHeart thesis's classifier, kept as a baseline: five durations into a 5-10-4 perceptron."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ..arrays import Floats
from ..delineation import Delineation

SYMBOLS = ("N", "L", "R", "V")
_DURATIONS = ("qrs", "pr", "qt", "p", "t")
_UNITS = 10
_GOOD_ENOUGH_MSE, _MOST_EPOCHS = 0.01, 2000
_FIRST_STEP, _STEP_LIMITS, _GROWTH, _SHRINKAGE = 0.1, (1e-6, 50.0), 1.2, 0.5


def duration_features(waves: Delineation, with_rhythm: bool = False) -> Floats:
    """Give QRS, PR, QT, P and T in ms, zero where absent.

    `with_rhythm` goes beyond the thesis: it adds the intervals before and after, over their median.
    """
    durations_ms = waves.durations_ms
    columns = [durations_ms[name] for name in _DURATIONS]
    if with_rhythm:
        relative = np.minimum(waves.rr_s / np.nanmedian(waves.rr_s), 2)
        columns += [relative, np.roll(relative, -1)]
    return np.nan_to_num(np.column_stack(columns))


@dataclass(frozen=True, eq=False)
class Perceptron:
    """Tanh units and sigmoid outputs. The first row of each matrix holds its biases."""

    symbols: tuple[str, ...]
    centre: Floats
    half_range: Floats
    hidden: Floats
    output: Floats

    def predict(self, features: Floats) -> NDArray[np.str_]:
        """Give the symbol whose one-hot target lies nearest to the outputs."""
        return np.array(self.symbols)[self.activations(features)[-1].argmax(axis=1)]

    def activations(self, features: Floats) -> tuple[Floats, Floats, Floats]:
        inputs = (features - self.centre) / self.half_range
        units = np.tanh(self.hidden[0] + inputs @ self.hidden[1:])
        return inputs, units, expit(self.output[0] + units @ self.output[1:])

    def error_and_gradients(self, features: Floats, targets: Floats) -> tuple[float, list[Floats]]:
        """Give the mean squared error, and its gradient by each matrix."""
        inputs, units, outputs = self.activations(features)
        at_outputs = 2 * (outputs - targets) * outputs * (1 - outputs) / targets.size
        at_units = at_outputs @ self.output[1:].T * (1 - units**2)
        layers = ((inputs, at_units), (units, at_outputs))
        gradients = [np.vstack([blame.sum(axis=0), fed.T @ blame]) for fed, blame in layers]
        return float(np.mean((outputs - targets) ** 2)), gradients


def train_perceptron(
    features: Floats, truth: NDArray[np.str_], symbols: tuple[str, ...] = SYMBOLS, seed: int = 0
) -> Perceptron:
    """Train by resilient backpropagation, in which only each gradient's sign sets the step."""
    random = np.random.default_rng(seed)
    low, high = features.min(axis=0), features.max(axis=0)
    shapes = ((1 + features.shape[1], _UNITS), (1 + _UNITS, len(symbols)))
    matrices = [random.uniform(-1, 1, shape) for shape in shapes]
    network = Perceptron(
        symbols, (low + high) / 2, np.where(high > low, (high - low) / 2, 1), *matrices
    )
    targets = (truth[:, None] == np.array(symbols)).astype(np.float64)
    steps = [np.full(shape, _FIRST_STEP) for shape in shapes]
    last_signs = [np.zeros(shape) for shape in shapes]
    for _ in range(_MOST_EPOCHS):
        error, gradients = network.error_and_gradients(features, targets)
        if error < _GOOD_ENOUGH_MSE:
            break
        for matrix, step, last, gradient in zip(
            matrices, steps, last_signs, gradients, strict=True
        ):
            trend = np.sign(gradient) * last
            step *= np.select([trend > 0, trend < 0], [_GROWTH, _SHRINKAGE], 1)
            np.clip(step, *_STEP_LIMITS, out=step)
            # After overshooting, a weight rests for one epoch.
            last[:] = np.where(trend < 0, 0, np.sign(gradient))
            matrix -= last * step
    return network
