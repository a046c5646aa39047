"""Build C with the system's compiler, and keep what it makes in the user's cache folder."""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_FLAGS = ("-O3", "-fwrapv", "-ffp-contract=off", "-shared", "-fPIC", "-w")
_PATIENCE_S = 300


def cache_folder() -> Path | None:
    """Give dicrotic's cache folder, or None if it cannot be written."""
    given = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    try:
        folder = Path(given or Path.home() / ".cache", "dicrotic")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def load_library(source: str) -> ctypes.CDLL | None:
    """Compile and load C, or give None if no compiler here can."""
    key = hashlib.sha256(f"{sys.platform}{platform.machine()}{_FLAGS}{source}".encode())
    name, cache = f"{key.hexdigest()[:32]}.so", cache_folder()
    if cache and (library := _load(cache / name)):
        return library
    if not (compiler := _compiler()):
        return None
    with tempfile.TemporaryDirectory(dir=cache, ignore_cleanup_errors=True) as folder:
        built = Path(folder, name)
        Path(folder, "kernel.c").write_text(source, "utf-8")
        command = [*compiler, *_FLAGS, "kernel.c", "-o", name]
        try:
            subprocess.run(
                command, cwd=folder, capture_output=True, timeout=_PATIENCE_S, check=True
            )
            # Whole or not at all, for another process that wants the same kernel.
            built = built.replace(cache / name) if cache else built
        except (OSError, subprocess.SubprocessError):
            return None
        return _load(built)


def _load(path: Path) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(str(path.absolute())) if path.exists() else None
    except OSError:
        return None


def _compiler() -> list[str] | None:
    chosen = shlex.split(os.environ.get("CC", ""), posix=os.name != "nt")
    candidates = [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]
    return next((each for each in candidates if shutil.which(each[0])), None)
