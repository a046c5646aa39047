"""Short marks that change when a recording, an option or dicrotic itself does."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...files.wfdb_headers import files_listed_in
from .outcome import Job

_CODE_PACKAGES = ("dicrotic", "dicrotic.firmware", "dicrotic.fixedpoint")
_CODE_SUFFIXES = {".py", ".so", ".pyd", ".json"}


@dataclass(frozen=True)
class CacheKey:
    """The state of all the files that a recording is read from."""

    digest: str
    size_bytes: int


def recording_keys(paths: list[Path], ignored: Iterable[Path]) -> dict[Path, CacheKey]:
    """Key each recording with its signal files, and with its namesakes, which hold its labels."""
    namesakes = defaultdict(set)
    for folder in {path.parent for path in paths}:
        for file in set(folder.iterdir()).difference(ignored):
            namesakes[_family(file)].add(file)
    return {path: _key({*namesakes[_family(path)], *files_listed_in(path)}) for path in paths}


def settings_key(job: Job, folder: Path) -> str:
    """Key all but the recordings. The code counts by its files, since users edit kernels."""
    homes = [Path(home) for name in _CODE_PACKAGES for home in import_module(name).__path__]
    code = {file for home in homes for file in home.rglob("*") if file.suffix in _CODE_SUFFIXES}
    libraries = [version(name) for name in ("dicrotic", "numpy", "scipy")]
    return _digest([type(job).__name__, job, os.fspath(folder), libraries, _key(code).digest])


def _family(path: Path) -> tuple[Path, str]:
    return path.parent, path.name.partition(".")[0]


def _key(files: set[Path]) -> CacheKey:
    states, size_bytes = [], 0
    for file in sorted(files):
        with suppress(OSError):
            found = file.stat()
            # A copy can keep the time of modification, but not that of the last change.
            states.append((file.name, found.st_size, found.st_mtime_ns, found.st_ctime_ns))
            size_bytes += found.st_size
    return CacheKey(_digest(states), size_bytes)


def _digest(value: Any) -> str:
    text = json.dumps(value, default=lambda it: it.tolist() if hasattr(it, "tolist") else vars(it))
    return hashlib.sha256(text.encode()).hexdigest()
