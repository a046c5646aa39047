"""A fitted central-pressure model as a versioned JSON file."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any

from ..atomic import atomic_path
from ..errors import InputError
from ..files.source import text_blocks
from .central import FittedModel
from .signal_checks import FASTEST_HZ, SLOWEST_HZ

_FORMAT = "dicrotic central-pressure model"
_VERSION = 1
_MOST_BYTES = 1 << 20
_MOST_TAPS = 4096


def save_central_model(
    model: FittedModel, path: str | os.PathLike[str], *, force: bool = False
) -> None:
    """Write the model. An existing file is replaced only with `force`."""
    content = {"format": _FORMAT, "version": _VERSION, **dataclasses.asdict(model)}
    with atomic_path(path, force) as draft:
        draft.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def load_central_model(path: str | os.PathLike[str]) -> FittedModel:
    """Read a model that `save_central_model` wrote."""
    file = Path(path)
    text = "".join(text_blocks(file, _MOST_BYTES))
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(
            f"{file.name} is not a central-pressure model; make one with `dicrotic central`."
        )
    if content.get("version") not in (_VERSION, str(_VERSION)):
        raise InputError(
            f"{file.name} has format version {content.get('version')!r} and this release reads "
            f"version {_VERSION}; upgrade dicrotic."
        )
    names = [field.name for field in dataclasses.fields(FittedModel)]
    for name in names:
        if not _is_valid(name, content.get(name)):
            raise InputError(f"{file.name} has no valid {name!r}; fit and save the model again.")
    content["taps"] = tuple(content["taps"])
    return FittedModel(*(content[name] for name in names))


def _is_valid(name: str, value: Any) -> bool:
    if name == "taps":
        listed = isinstance(value, list) and len(value) <= _MOST_TAPS
        return listed and all(map(_is_number, value)) and any(value)
    if name == "fs_hz":
        return _is_number(value) and SLOWEST_HZ <= value <= FASTEST_HZ
    return _is_number(value) and (isinstance(value, int) or name not in ("first_lag", "subjects"))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9
