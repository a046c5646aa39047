"""The network's weights, and the versioned JSON file that holds them."""

import json
import os
import zlib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..atomic import atomic_path
from ..errors import InputError
from ..reference.packets import CLASSES, FEATURES

FORMAT = "dicrotic beat model"
VERSION = 1
# What the kernel's headroom allows.
WEIGHT_LIMIT, HIDDEN_BIAS_LIMIT, CLASS_BIAS_LIMIT, MOST_UNITS = 127, 2**19, 2**26, 64
_LARGEST_FILE_BYTES = 2**20
_REMEDY = "copy it again or make a new one with dicrotic train"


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
        content = {
            "format": FORMAT,
            "version": VERSION,
            "records": self.records,
            "seed": self.seed,
            "crc32": _checksum(self),
            "hidden": self.hidden.tolist(),
            "output": self.output.tolist(),
        }
        lines = (f'"{key}":{json.dumps(v, separators=(",", ":"))}' for key, v in content.items())
        with atomic_path(path, force) as draft:
            draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def shipped_model() -> Model:
    """Give the model that was trained on the DS1 patients of the MIT-BIH Arrhythmia Database."""
    return _parse(files(__package__).joinpath("ds1.json").read_bytes(), "The shipped model")


def load_model(path: str | os.PathLike[str] | None = None) -> Model:
    """Read a model file, or the shipped model."""
    if path is None:
        return shipped_model()
    if not Path(path).is_file():
        raise InputError(f"There is no model file {path}; check the name.")
    with Path(path).open("rb") as stream:
        return _parse(stream.read(_LARGEST_FILE_BYTES), str(path))


def board_weights(path: str | os.PathLike[str] | None = None) -> list[int]:
    """Give a chain's `setup["weights"]`."""
    return load_model(path).weights


def _checksum(model: Model) -> int:
    return zlib.crc32(np.array(model.weights, dtype="<i4").tobytes())


def _parse(data: bytes, name: str) -> Model:
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged or is not a beat model; {_REMEDY}.") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{name} is not a beat model; make one with dicrotic train.")
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} is a version {version} model, and this dicrotic reads up to {VERSION}; "
            "upgrade dicrotic."
        )
    try:
        return _checked_model(content)
    except KeyError as error:
        raise InputError(f"{name} is damaged: it has no {error}; {_REMEDY}.") from error
    except ValueError as error:
        raise InputError(f"{name} is damaged: {error}; {_REMEDY}.") from error


def _checked_model(content: dict[str, Any]) -> Model:
    if content["version"] != VERSION:
        raise ValueError("its version is unknown")
    hidden = _matrix(content, "hidden", HIDDEN_BIAS_LIMIT)
    output = _matrix(content, "output", CLASS_BIAS_LIMIT)
    units = hidden.shape[1]
    if len(hidden) != 1 + FEATURES or output.shape != (1 + units, CLASSES) or units > MOST_UNITS:
        raise ValueError(
            f"its layers do not join {FEATURES} features, up to {MOST_UNITS} units "
            f"and {CLASSES} classes"
        )
    if not (isinstance(content["records"], list) and isinstance(content["seed"], int)):
        raise ValueError("its records or its seed are unreadable")
    model = Model(hidden, output, tuple(map(str, content["records"])), content["seed"])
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
