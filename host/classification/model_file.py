"""The versioned JSON file that holds either network."""

import json
import os
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from ..atomic import atomic_path
from ..errors import InputError

FORMAT = "dicrotic beat model"
PERCEPTRON_FORMAT = "dicrotic 5-10-4 beat model"
VERSION = 1
_LARGEST_FILE_BYTES = 2**20
_REMEDY = "copy it again or make a new one with dicrotic train"
_WRONG_NETWORK = {
    FORMAT: "holds the default network, not the 5-10-4 one; drop --network",
    PERCEPTRON_FORMAT: "holds a 5-10-4 network, which only classify and score can run; "
    "train a model without --network",
}

Network = TypeVar("Network")


def write_model(path: str | os.PathLike[str], force: bool, kind: str, **fields: Any) -> None:
    """Write a line for each field."""
    content = {"format": kind, "version": VERSION, **fields}
    lines = (f'"{key}":{json.dumps(v, separators=(",", ":"))}' for key, v in content.items())
    with atomic_path(path, force) as draft:
        draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def read_model(
    path: str | os.PathLike[str] | None,
    shipped: str,
    kind: str,
    check: Callable[[dict[str, Any]], Network],
) -> Network:
    """Read a file, or the `shipped` one. `check` raises KeyError or ValueError for damage."""
    name = "The shipped model" if path is None else str(path)
    content = _content(Path(str(files(__package__) / shipped) if path is None else path), name)
    if content["format"] != kind:
        raise InputError(f"{name} {_WRONG_NETWORK[content['format']]}.")
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{name} is a version {version} model, and this dicrotic reads up to {VERSION}; "
            "upgrade dicrotic."
        )
    try:
        if content["version"] != VERSION:
            raise ValueError("its version is unknown")
        return check(content)
    except KeyError as error:
        raise InputError(f"{name} is damaged: it has no {error}; {_REMEDY}.") from error
    except ValueError as error:
        raise InputError(f"{name} is damaged: {error}; {_REMEDY}.") from error


def holds_perceptron(path: str | os.PathLike[str]) -> bool:
    """Say which of the two networks a model file holds."""
    return bool(_content(Path(path), str(path))["format"] == PERCEPTRON_FORMAT)


def provenance(content: dict[str, Any]) -> tuple[tuple[str, ...], int]:
    """Give the records and the seed that a model was trained from."""
    if not (isinstance(content["records"], list) and isinstance(content["seed"], int)):
        raise ValueError("its records or its seed are unreadable")
    return tuple(map(str, content["records"])), content["seed"]


def _content(path: Path, name: str) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"There is no model file {name}; check the name.")
    try:
        with path.open("rb") as stream:
            content = json.loads(stream.read(_LARGEST_FILE_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged or is not a beat model; {_REMEDY}.") from error
    if not isinstance(content, dict) or content.get("format") not in (FORMAT, PERCEPTRON_FORMAT):
        raise InputError(f"{name} is not a beat model; make one with dicrotic train.")
    return content
