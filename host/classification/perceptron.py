"""The 5-10-4 network of the IHeart monitor: five wave durations in, and N, L, R or V out.

It runs on the host only, in float64. docs/classification.md says how little it generalises.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..delineation import Delineation, delineate
from ..errors import InputError
from ..scoring import score_beats
from .examples import AnnotatedEcg
from .model_file import PERCEPTRON_FORMAT, provenance, read_model, write_model

SYMBOLS = ("N", "L", "R", "V")
_DURATIONS = ("qrs", "pr", "qt", "p", "t")
_UNITS = 10
_SHAPES = {
    "centre": (len(_DURATIONS),),
    "half_range": (len(_DURATIONS),),
    "hidden": (1 + len(_DURATIONS), _UNITS),
    "output": (1 + _UNITS, len(SYMBOLS)),
}
_MOST_BEATS, _FEWEST_OF_CLASS = 10_000, 10
_GOOD_ENOUGH_MSE, _MOST_EPOCHS = 0.01, 2000
_FIRST_STEP, _STEP_LIMITS, _GROWTH, _SHRINKAGE = 0.1, (1e-6, 50.0), 1.2, 0.5


def duration_features(waves: Delineation) -> Floats:
    """Give QRS, PR, QT, P and T in ms, zero where absent."""
    durations_ms = waves.durations_ms
    return np.nan_to_num(np.column_stack([durations_ms[name] for name in _DURATIONS]))


@dataclass(frozen=True, eq=False)
class Perceptron:
    """The 5-10-4 network: tanh units, sigmoid outputs, and biases in each matrix's first row."""

    centre: Floats
    half_range: Floats
    hidden: Floats
    output: Floats
    records: tuple[str, ...] = ()
    """What it was trained on."""
    seed: int = 0

    @property
    def weights(self) -> list[float]:
        """The 104 weights and biases."""
        return [*self.hidden.ravel().tolist(), *self.output.ravel().tolist()]

    @property
    def size_bytes(self) -> int:
        """Eight bytes a weight."""
        return 8 * len(self.weights)

    def save(self, path: str | os.PathLike[str], force: bool = False) -> None:
        """Write the model file."""
        tables = {name: getattr(self, name).tolist() for name in _SHAPES}
        write_model(path, force, PERCEPTRON_FORMAT, records=self.records, seed=self.seed, **tables)

    def predict(self, features: Floats) -> NDArray[np.str_]:
        """Give the symbol whose one-hot target lies nearest to the outputs."""
        return np.array(SYMBOLS)[_activations(self, features)[-1].argmax(axis=1)]


def load_perceptron(path: str | os.PathLike[str] | None = None) -> Perceptron:
    """Read a 5-10-4 model file, or the one trained on DS1 of the MIT-BIH Arrhythmia Database."""
    return read_model(path, "ds1_5_10_4.json", PERCEPTRON_FORMAT, _checked)


def _checked(content: dict[str, Any]) -> Perceptron:
    tables = []
    for name, shape in _SHAPES.items():
        cells = np.array(content[name], dtype=object)
        numeric = all(type(cell) in (int, float) and abs(cell) < 1e12 for cell in cells.flat)
        if cells.shape != shape or not numeric:
            raise ValueError(f"its {name} is not {' by '.join(map(str, shape))} numbers")
        tables.append(cells.astype(np.float64))
    centre, half_range, hidden, output = tables
    if np.any(half_range <= 0):
        raise ValueError("its half_range is not positive")
    return Perceptron(centre, half_range, hidden, output, *provenance(content))


def labelled_durations(record: AnnotatedEcg) -> tuple[Floats, NDArray[np.str_]]:
    """Give the durations and true symbols of the N, L, R and V beats found in the first lead."""
    try:
        waves = delineate(record.leads[0], record.fs_hz)
    except InputError as error:
        raise InputError(f"Record {record.name}: {error}") from error
    present = np.flatnonzero(waves.qrs.present)
    order = present[np.argsort(waves.qrs.peak_s[present])]
    labelled, hits = score_beats(record.labels, waves.qrs.peak_s[order]).pairs.T
    symbols = record.labels.symbols[labelled]
    known = np.isin(symbols, SYMBOLS)
    return duration_features(waves)[order[hits[known]]], symbols[known]


def train_perceptron(records: Iterable[AnnotatedEcg], seed: int = 0) -> Perceptron:
    """Train the 5-10-4 network on up to 10,000 beats, drawn from each record's first lead."""
    drawn = [(record.name, *labelled_durations(record)) for record in records]
    if not drawn:
        raise InputError("There are no records to train on; give at least one annotated ECG.")
    names, features, symbols = zip(*sorted(drawn, key=lambda each: each[0]), strict=True)
    truth = np.concatenate(symbols)
    chosen = np.random.default_rng(seed).permutation(len(truth))[:_MOST_BEATS]
    if sum(np.count_nonzero(truth == symbol) >= _FEWEST_OF_CLASS for symbol in SYMBOLS) < 2:
        raise InputError(
            "The records have too few labelled beats to learn from; "
            "add some with at least two of the classes N, L, R and V."
        )
    return replace(fit_rprop(np.concatenate(features)[chosen], truth[chosen], seed), records=names)


def _activations(network: Perceptron, features: Floats) -> tuple[Floats, Floats, Floats]:
    inputs = (features - network.centre) / network.half_range
    units = np.tanh(network.hidden[0] + inputs @ network.hidden[1:])
    # The logistic function, in a form that cannot overflow.
    return inputs, units, (1 + np.tanh((network.output[0] + units @ network.output[1:]) / 2)) / 2


def error_and_gradients(
    network: Perceptron, features: Floats, targets: Floats
) -> tuple[float, list[Floats]]:
    """Give the mean squared error, and its gradient by each matrix."""
    inputs, units, outputs = _activations(network, features)
    at_outputs = 2 * (outputs - targets) * outputs * (1 - outputs) / targets.size
    at_units = at_outputs @ network.output[1:].T * (1 - units**2)
    layers = ((inputs, at_units), (units, at_outputs))
    gradients = [np.vstack([blame.sum(axis=0), fed.T @ blame]) for fed, blame in layers]
    return float(np.mean((outputs - targets) ** 2)), gradients


def fit_rprop(features: Floats, truth: NDArray[np.str_], seed: int = 0) -> Perceptron:
    """Train by resilient backpropagation, in which only each gradient's sign sets the step."""
    random = np.random.default_rng(seed)
    low, high = features.min(axis=0), features.max(axis=0)
    matrices = [random.uniform(-1, 1, _SHAPES[name]) for name in ("hidden", "output")]
    half_range = np.where(high > low, (high - low) / 2, 1)
    network = Perceptron((low + high) / 2, half_range, matrices[0], matrices[1], seed=seed)
    targets = (truth[:, None] == np.array(SYMBOLS)).astype(np.float64)
    steps = [np.full_like(matrix, _FIRST_STEP) for matrix in matrices]
    last_signs = [np.zeros_like(matrix) for matrix in matrices]
    for _ in range(_MOST_EPOCHS):
        error, gradients = error_and_gradients(network, features, targets)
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
