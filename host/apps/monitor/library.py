"""The monitor's folder: captures, snapshots and measurements, and nothing else."""

import itertools
import json
import os
import re
import stat
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ...errors import InputError
from ...link.capture import SUFFIX

_MEASUREMENT = ".measurement.json"
_KINDS = {SUFFIX: "recording", ".png": "snapshot", _MEASUREMENT: "measurement"}
_PNG_MAGIC = b"\x89PNG\r\n\x1a\n"
_LONGEST_LABEL = 40

Made = TypeVar("Made")


class NotFoundError(InputError):
    """There is no such file or page."""


class Library:
    """A name counts only if the folder lists it as a plain file, so no path or link leads out."""

    def __init__(self, folder: Path) -> None:
        if os.path.lexists(folder) and not folder.is_dir():
            raise InputError(f"{folder} is not a folder; give another --folder.")
        self.folder = folder.absolute()
        self._naming = threading.Lock()

    def entries(self) -> list[dict[str, Any]]:
        """List the files, the newest first."""
        entries = [
            {
                "name": name,
                "kind": _kind(name),
                "bytes": facts.st_size,
                "modified_s": facts.st_mtime,
            }
            for name, facts in self._files().items()
        ]
        return sorted(entries, key=lambda entry: (entry["modified_s"], entry["name"]), reverse=True)

    def path(self, name: str) -> Path:
        """Give the place of a listed file."""
        if name not in self._files():
            raise NotFoundError("The monitor's folder holds no such file; choose from the list.")
        return self.folder / name

    def recording(self, name: str) -> Path:
        """Give the place of a listed capture."""
        path = self.path(name)
        if path.suffix != SUFFIX:
            raise InputError("That is not a recording; choose one from the list.")
        return path

    def create(self, label: str, suffix: str, make: Callable[[Path], Made]) -> Made:
        """Call `make` with a path that is not taken, named after the time and the label."""
        stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}_{plain_name(label)[:_LONGEST_LABEL]}"
        return self._create(stem, suffix, make)

    def save_measurement(self, recording: str, result: dict[str, Any]) -> str:
        """Keep a result under its recording's name, and give the file's."""
        text = json.dumps(result, indent=1) + "\n"
        return self._create(Path(recording).stem, _MEASUREMENT, partial(_write, text.encode()))

    def _create(self, stem: str, suffix: str, make: Callable[[Path], Made]) -> Made:
        names = (f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
        paths = (self.folder / name for name in names)
        try:
            with self._naming:
                self.folder.mkdir(parents=True, exist_ok=True)
                return make(next(path for path in paths if not os.path.lexists(path)))
        except OSError as error:
            raise InputError(
                f"Nothing can be saved in {self.folder} ({error.strerror}); give another --folder."
            ) from error

    def save_snapshot(self, label: str, png: bytes) -> str:
        """Keep a picture of the traces, and give its name."""
        if not png.startswith(_PNG_MAGIC):
            raise InputError("The snapshot is not a PNG image; save it from the page.")
        return self.create(label, ".png", partial(_write, png))

    def delete(self, names: list[str]) -> None:
        """Delete all of the files, or none if one is not listed."""
        for path in {self.path(name) for name in names}:
            path.unlink()

    def _files(self) -> dict[str, os.stat_result]:
        files = {}
        for path in self.folder.iterdir() if self.folder.is_dir() else ():
            with suppress(FileNotFoundError, UnicodeEncodeError):
                path.name.encode()  # A name in another encoding cannot be put in a URL.
                if _kind(path.name) and stat.S_ISREG((facts := path.lstat()).st_mode):
                    files[path.name] = facts
        return files


def _kind(name: str) -> str | None:
    return next((kind for ending, kind in _KINDS.items() if name[1:].endswith(ending)), None)


def _write(content: bytes, path: Path) -> str:
    with path.open("xb") as file:
        file.write(content)
    return path.name


def plain_name(label: str) -> str:
    """Keep what every file system and WFDB allow in a name."""
    return re.sub(r"[^a-z0-9_]+", "-", label.lower()).strip("-") or "source"
