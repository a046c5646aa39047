"""Copies of what flashing replaces."""

import hashlib
import re
from pathlib import Path

from ...atomic import atomic_path
from ...errors import InputError


def keep_copy(data: bytes, folder: Path, name: str) -> Path:
    """Save `data` under `name` and a hash of its content, so that no copy replaces another."""
    plain = Path(re.sub(r"[^\w.-]", "_", name))
    path = folder / f"{plain.stem}-{hashlib.sha256(data).hexdigest()[:12]}{plain.suffix}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot hold a copy of {name} ({error.strerror}); choose another --backups."
        ) from error
    if not path.is_file() or path.read_bytes() != data:
        with atomic_path(path) as draft:
            draft.write_bytes(data)
    return path
