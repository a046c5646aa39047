"""The default network's 8-bit weights."""

import os
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reference.packets import CLASSES, FEATURES
from .model_file import FORMAT, provenance, read_model, write_model

# What the kernel's headroom allows.
WEIGHT_LIMIT, HIDDEN_BIAS_LIMIT, CLASS_BIAS_LIMIT, MOST_UNITS = 127, 2**19, 2**26, 64


@dataclass(frozen=True, eq=False)
class Model:
    """A network of one hidden layer. The first row of each matrix holds its biases."""

    hidden: NDArray
    """A row a feature, a column a hidden unit."""
    output: NDArray
    """A row a hidden unit, a column a class."""
    records: tuple[str, ...] = ()
    """What it was trained on."""
    seed: int = 0

    @property
    def weights(self) -> list[Any]:
        """The parameters of the `beat_network` kernel."""
        return [*self.hidden.ravel().tolist(), *self.output.ravel().tolist()]

    @property
    def size_bytes(self) -> int:
        """A byte a weight and four a bias."""
        return sum(4 * matrix[0].size + matrix[1:].size for matrix in (self.hidden, self.output))

    def save(self, path: str | os.PathLike[str], force: bool = False) -> None:
        """Write the model file."""
        layers = {"hidden": self.hidden.tolist(), "output": self.output.tolist()}
        origin = {"records": self.records, "seed": self.seed}
        write_model(path, force, FORMAT, **origin, crc32=_checksum(self), **layers)


def load_model(path: str | os.PathLike[str] | None = None) -> Model:
    """Read a model file, or the one trained on DS1 of the MIT-BIH Arrhythmia Database."""
    return read_model(path, "ds1.json", FORMAT, _checked_model)


def board_weights(path: str | os.PathLike[str] | None = None) -> list[int]:
    """Give a chain's `setup["weights"]`."""
    return load_model(path).weights


def _checksum(model: Model) -> int:
    return zlib.crc32(np.array(model.weights, dtype="<i4").tobytes())


def _checked_model(content: dict[str, Any]) -> Model:
    hidden = _matrix(content, "hidden", HIDDEN_BIAS_LIMIT)
    output = _matrix(content, "output", CLASS_BIAS_LIMIT)
    units = hidden.shape[1]
    if len(hidden) != 1 + FEATURES or output.shape != (1 + units, CLASSES) or units > MOST_UNITS:
        raise ValueError(
            f"its layers do not join {FEATURES} features, up to {MOST_UNITS} units "
            f"and {CLASSES} classes"
        )
    model = Model(hidden, output, *provenance(content))
    if content["crc32"] != _checksum(model):
        raise ValueError("its weights do not match their checksum")
    return model


def _matrix(content: dict[str, Any], key: str, bias_limit: int) -> NDArray[np.int32]:
    cells = np.array(content[key], dtype=object)
    if cells.ndim != 2 or not cells.size or any(type(cell) is not int for cell in cells.flat):
        raise ValueError(f"its {key} layer is not a table of whole numbers")
    if np.any(np.abs(cells[0]) > bias_limit) or np.any(np.abs(cells[1:]) > WEIGHT_LIMIT):
        raise ValueError(f"its {key} layer has a value out of range")
    return cells.astype(np.int32)
