"""Where a report may be written. Reports are made again and again, so one replaces another."""

import os
from pathlib import Path

from ...atomic import atomic_path, check_writable
from ...errors import InputError

SIGNATURE = '<!doctype html>\n<html lang="en" data-generator="dicrotic report">'


def check_report_path(path: Path, force: bool = False) -> None:
    """Refuse a path; call it before long work, to fail early."""
    check_writable(path, force or _is_report(path))
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, not {path.name}; give a name ending in .html.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder {path.parent} is read-only; choose another place.")


def save_report(page: str, path: Path, force: bool = False) -> None:
    """Write the page whole or not at all."""
    with atomic_path(path, force or _is_report(path)) as draft:
        draft.write_bytes(page.encode("utf-8", errors="replace"))


def _is_report(path: Path) -> bool:
    signature = SIGNATURE.encode()
    try:
        if path.is_symlink() or not path.is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(len(signature)) == signature
    except OSError:
        return False
