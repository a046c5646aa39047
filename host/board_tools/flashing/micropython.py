"""Install the firmware on a MicroPython board."""

import base64
import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...boards import CHIPS, Board
from ...errors import InputError
from ...toolchain.building import require_fit
from ...toolchain.bundle import PACKAGE, Bundle, build_bundle
from .backups import keep_copy
from .recognition import Found, describe, shipped_profile
from .repl import Repl, open_repl

Progress = Callable[[float, float], None]
"""Told the work done and the work in all."""

_MAIN = "main.py"
_DRAFT = f"{PACKAGE}/draft.tmp"
_CHUNK_BYTES = 768
_SPARE_BLOCKS = 8
_HELPERS = """
import binascii, hashlib, os

def describe(path):
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        start = chunk = file.read(512)
        while chunk:
            digest.update(chunk)
            chunk = file.read(512)
    compiled_by_us = start[:1] == b"M" and b"firmware/" in start[:32]
    return binascii.hexlify(digest.digest()).decode(), compiled_by_us

def survey(path, found):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return found
    found[path] = None if is_folder else describe(path)
    for name in os.listdir(path) if is_folder else ():
        survey(path + "/" + name, found)
    return found
"""


class Changes(NamedTuple):
    """What was done to a board."""

    flash_bytes: int
    backups: tuple[Path, ...]
    written: bool


class _Present(NamedTuple):
    sha256: str
    compiled_by_us: bool


def install(board: Board, firmware: Path, port: str, backups: Path, progress: Progress) -> Changes:
    """Copy the files that differ, after keeping in `backups` those that are the user's.

    main.py goes first and comes back last, and each file is checked before it gets its name. So
    an interrupted board boots to its prompt, and the next run goes on where this one stopped.
    """
    bundle = build_bundle(board, firmware)
    with open_repl(port, reboot=True) as repl:
        try:
            _check_compatible(describe(repl), board, bundle, firmware, port)
        except InputError:
            repl.resume()
            raise
        repl.run(_HELPERS)
        found = repl.ask(f"survey({_MAIN!r}, survey({PACKAGE!r}, {{}}))")
        present = {path: _Present(*entry) for path, entry in found.items() if entry}
        wanted = {path: _sha256(data) for path, data in bundle.files.items()}
        stale = {path: old for path, old in present.items() if old.sha256 != wanted.get(path)}
        files = {
            path: data
            for path, data in bundle.files.items()
            if path in stale or path not in present
        }
        kept = _keep_users_files(repl, stale, backups)
        if written := bool(stale or files):
            files[_MAIN] = bundle.files[_MAIN]
            _check_room(repl, files)
            for path in dict.fromkeys([_MAIN, *stale]):
                if path in present:
                    repl.run(f"os.remove({path!r})")
            _make_folders(repl, files, existing=found.keys() - present.keys())
            _copy(repl, files, progress)
        repl.restart()
    return Changes(bundle.flash_bytes, kept, written)


def _keep_users_files(repl: Repl, stale: dict[str, _Present], backups: Path) -> tuple[Path, ...]:
    kept = []
    for path, old in stale.items():
        if not old.compiled_by_us and path != _DRAFT:
            data = repl.read_file(path)
            if _sha256(data) != old.sha256:
                raise _damaged(path)
            kept.append(keep_copy(data, backups, PurePosixPath(path).name))
    return tuple(kept)


def _check_compatible(
    found: Found, board: Board, bundle: Bundle, firmware: Path, port: str
) -> None:
    _check_format(found, bundle)
    chip = found.chip
    if not chip or CHIPS[chip].mcu != board.facts.mcu:
        fitting = shipped_profile(chip, found.title, port)
        raise InputError(
            f"The {found.title} on {port} is not the {board.chip} ({bundle.architecture}) of "
            f"{board.name}, so nothing was changed; use --board {fitting.name}."
        )
    if not found.runs(bundle.architecture):
        raise InputError(
            f"The MicroPython on this {found.title} does not run {bundle.architecture} code; "
            "install the usual build from micropython.org (for a Pico 2, the Arm one)."
        )
    # A Pico W has fewer pins and less heap than the rp2040 that a profile may name.
    if chip != board.chip or 0 < found.heap_bytes < bundle.ram_bytes:
        require_fit(replace(board, chip=chip), firmware, found.heap_bytes)


def _check_format(found: Found, bundle: Bundle) -> None:
    header = bundle.files[f"{PACKAGE}/pipeline.mpy"]
    ours, theirs = (header[1], header[2] & 3), (found.mpy & 0xFF, found.mpy >> 8 & 3)
    if ours != theirs:
        remedy = (
            "install a current MicroPython from micropython.org"
            if theirs < ours
            else "run pip install --upgrade mpy-cross"
        )
        raise InputError(
            f"MicroPython {'.'.join(map(str, found.version))} on the board cannot load the .mpy "
            f"format {ours[0]}.{ours[1]} that mpy-cross writes; {remedy}."
        )


def _check_room(repl: Repl, files: dict[str, bytes]) -> None:
    block_bytes, _, _, free_blocks = repl.ask("tuple(os.statvfs('/'))[:4]")
    needed_blocks = _SPARE_BLOCKS + sum(len(data) // block_bytes + 1 for data in files.values())
    if needed_blocks > free_blocks:
        raise InputError(
            f"The board has {free_blocks * block_bytes // 1024} KB free and the firmware needs "
            f"{needed_blocks * block_bytes // 1024}; delete some files from it."
        )


def _make_folders(repl: Repl, files: dict[str, bytes], existing: set[str]) -> None:
    folders = {str(up) for path in (*files, _DRAFT) for up in PurePosixPath(path).parents[:-1]}
    for folder in sorted(folders - existing):
        repl.run(f"os.mkdir({folder!r})")


def _copy(repl: Repl, files: dict[str, bytes], progress: Progress) -> None:
    """Send base64, which is less than half as long as mpremote's own escapes."""
    done, total = 0, sum(map(len, files.values()))
    for path, data in files.items():
        repl.run(f"draft = open({_DRAFT!r}, 'wb')")
        for start in range(0, len(data), _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            repl.run(f"draft.write(binascii.a2b_base64({base64.b64encode(chunk)!r}))")
            done += len(chunk)
            progress(done, total)
        if repl.ask(f"draft.close() or describe({_DRAFT!r})[0]") != _sha256(data):
            raise _damaged(path)
        repl.run(f"os.rename({_DRAFT!r}, {path!r})")


def _damaged(path: str) -> InputError:
    return InputError(f"{path} was damaged on its way; check the cable and flash again.")


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
