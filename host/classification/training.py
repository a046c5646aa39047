"""Fit the network, and scale it to 8 bits."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError, import_extra
from ..reference.beat_network import HIDDEN_SCALE
from .aami import CLASSES
from .examples import AnnotatedEcg, Examples, joined, training_examples
from .model import CLASS_BIAS_LIMIT, HIDDEN_BIAS_LIMIT, WEIGHT_LIMIT, Model

# Small networks trained apart and then laid side by side vary less with the seed than one large.
_MEMBERS, _UNITS_EACH = 2, 13
_WEIGHT_DECAY, _LEARNING_RATE, _BATCH, _UPDATES = 0.02, 0.004, 256, 8000
# Added to the log-odds of N, S, V, F and Q: thinning leaves odd shapes commoner than they are.
_PRIORS = np.array([0.7, 0.7, 0.0, 0.0, 0.0])
_UNSEEN_LOG_ODDS = -1000.0
_LEAST_SPREAD = 8.0
_FEWEST_OF_CLASS = 10


def train(records: Iterable[AnnotatedEcg], seed: int = 0) -> Model:
    """Train an 8-bit model. The same records, in any order, and seed give the same one."""
    import_extra("sklearn", "train")
    examples = [(record.name, draw_examples(record, seed)) for record in records]
    if not examples:
        raise InputError("There are no records to train on; give at least one annotated ECG.")
    examples.sort(key=lambda pair: pair[0])
    fitted = fit(joined([drawn for _, drawn in examples]), seed)
    return replace(rounded(fitted), records=tuple(name for name, _ in examples))


def draw_examples(record: AnnotatedEcg, seed: int) -> Examples:
    """Draw a record's examples, which depend on no other record."""
    try:
        return training_examples(record, np.random.default_rng([seed, *record.name.encode()]))
    except InputError as error:
        raise InputError(f"Record {record.name}: {error}") from error


def fit(examples: Examples, seed: int) -> Model:
    """Give a model on the kernel's scale, with its weights not yet rounded."""
    if np.count_nonzero(np.bincount(examples.classes) >= _FEWEST_OF_CLASS) < 2:
        raise InputError(
            "The records have too few labelled beats to learn from; "
            "add some with both normal and ectopic beats."
        )
    centre = examples.features.mean(axis=0)
    spread = np.maximum(examples.features.std(axis=0), _LEAST_SPREAD)
    standard = Examples((examples.features - centre) / spread, examples.classes)
    states = np.random.SeedSequence(seed).generate_state(_MEMBERS)
    hiddens, outputs = zip(*(_fit_member(standard, int(state)) for state in states), strict=True)
    hidden = np.hstack(hiddens)
    hidden[1:] /= spread[:, None]
    hidden[0] -= centre @ hidden[1:]
    biases = sum(output[0] for output in outputs) + _MEMBERS * _PRIORS
    output = np.vstack([biases, *(output[1:] for output in outputs)])
    return Model(*_on_kernel_scale(hidden, output), seed=seed)


def rounded(model: Model) -> Model:
    hidden, output = (np.rint(matrix).astype(np.int32) for matrix in (model.hidden, model.output))
    return replace(model, hidden=hidden, output=output)


def _fit_member(examples: Examples, state: int) -> tuple[Floats, Floats]:
    """Give one network's two matrices, with a column for every class, seen or not."""
    count = len(examples.classes)
    epochs = min(max(round(_UPDATES * _BATCH / count), 1), 500)
    network = import_extra("sklearn.neural_network", "train").MLPClassifier(
        (_UNITS_EACH,),
        alpha=_WEIGHT_DECAY,
        batch_size=min(_BATCH, count),
        learning_rate_init=_LEARNING_RATE,
        max_iter=epochs,
        random_state=state,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Maximum iterations")
        network.fit(examples.features, examples.classes)
    hidden, seen = (
        np.vstack(pair) for pair in zip(network.intercepts_, network.coefs_, strict=True)
    )
    output = np.zeros((1 + _UNITS_EACH, len(CLASSES)))
    output[0] = _UNSEEN_LOG_ODDS
    output[0, network.classes_] = 0
    # For two classes there is one column, the log-odds of the second.
    output[:, network.classes_[-seen.shape[1] :]] = seen
    return hidden, output


def _on_kernel_scale(hidden: Floats, output: Floats) -> tuple[Floats, Floats]:
    """Stretch each unit's weights to fill 8 bits. A rectifier lets the next layer undo that."""
    reach = np.maximum(
        np.abs(hidden[1:]).max(axis=0) / WEIGHT_LIMIT, np.abs(hidden[0]) / HIDDEN_BIAS_LIMIT
    )
    reach = np.maximum(reach, np.finfo(np.float32).tiny)
    weights = output[1:] * reach[:, None] * HIDDEN_SCALE
    gain = WEIGHT_LIMIT / np.abs(weights).max()
    biases = np.clip(gain * output[0], -CLASS_BIAS_LIMIT, CLASS_BIAS_LIMIT)
    return hidden / reach, np.vstack([biases, gain * weights])
