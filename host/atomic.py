"""Writing that loses nothing: a file appears whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


def check_writable(path: Path, force: bool = False) -> None:
    """Refuse an output path; call it before long work, to fail early."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file to write.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a device or a pipe; name a file to write.")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists already; choose another name or add --force.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist; create it first.")


@contextmanager
def atomic_path(path: str | os.PathLike[str], force: bool = False) -> Iterator[Path]:
    """Yield a draft to write, which becomes `path` only if the block succeeds.

    The draft has the same name in a folder of its own. Files written beside it are moved too.
    """
    target = Path(path)
    check_writable(target, force)
    try:
        with tempfile.TemporaryDirectory(prefix=".dicrotic-", dir=target.parent) as folder:
            yield Path(folder, target.name)
            drafts = sorted(Path(folder).iterdir(), key=lambda draft: draft.name == target.name)
            for draft in drafts:
                check_writable(target.with_name(draft.name), force)
                with draft.open("r+b") as stream:
                    os.fsync(stream.fileno())
            for draft in drafts:
                draft.replace(target.with_name(draft.name))
    except OSError as error:
        raise InputError(
            f"{target} cannot be written ({error.strerror or error}); choose another place."
        ) from error
