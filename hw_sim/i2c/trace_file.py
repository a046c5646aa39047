"""Traces on disk: JSON Lines, a header and then one transfer a line."""

import codecs
import json
import re
import reprlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, get_args

from ..sensors.parts import PARTS
from .transfer import Outcome, Transfer

_FORMAT = "dicrotic-i2c-trace"
_VERSION = 1
_LARGEST_BYTES = 2**28
_FIELDS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "time_us": ("a whole number", lambda value: _is_whole(value, 2**53)),
    "address": ("a number from 0 to 127", lambda value: _is_whole(value, 128)),
    "read": ("true or false", lambda value: isinstance(value, bool)),
    "data": ("bytes in hex", lambda value: _is_hex(value)),
    "outcome": (" or ".join(get_args(Outcome)), lambda value: value in get_args(Outcome)),
}


def write(
    path: Path, part: str | None, transfers: Iterable[tuple[Transfer, str]], force: bool
) -> None:
    """Save transfers, each with its register's name for whoever reads the file."""
    rows: list[dict[str, Any]] = [{"format": _FORMAT, "version": _VERSION, "part": part}]
    rows.extend(
        {
            "time_us": int(transfer.time_us),
            "address": int(transfer.address),
            "read": bool(transfer.read),
            "register": register,
            "data": transfer.data.hex(),
            "outcome": transfer.outcome,
        }
        for transfer, register in transfers
    )
    text = "".join(json.dumps(row) + "\n" for row in rows)
    try:
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise ValueError(f"{path} exists; choose another name or pass force=True.") from None
    except OSError as error:
        raise ValueError(f"Cannot write {path}: {error.strerror}.") from None


def read(path: Path) -> tuple[str | None, list[Transfer]]:
    """The part's name and the transfers."""
    lines = [(number, line) for number, line in enumerate(_lines(path), 1) if line.strip()]
    part = _part(path, lines[0][1] if lines else "")
    transfers = []
    for number, line in lines[1:]:
        try:
            transfers.append(_transfer(line))
        except ValueError as problem:
            raise ValueError(f"Line {number} of {path} {problem}; mend or remove it.") from None
    return part, transfers


def _lines(path: Path) -> list[str]:
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise ValueError(f"{path} is over {_LARGEST_BYTES >> 20} MiB; trace a shorter run.")
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace").splitlines()


def _part(path: Path, line: str) -> str | None:
    header = _object(line)
    if header.get("format") != _FORMAT or not _is_whole(header.get("version"), 2**53):
        raise ValueError(f"{path} does not start with a trace's header; use Trace.save().")
    if header["version"] > _VERSION:
        raise ValueError(
            f"{path} is a version {header['version']} trace, and this release reads"
            f" version {_VERSION}; upgrade dicrotic."
        )
    part = header.get("part")
    if part not in (None, *PARTS):
        raise ValueError(f"{path} names the part {part!r}; use {', '.join(PARTS)} or null.")
    return part


def _transfer(line: str) -> Transfer:
    row = _object(line)
    if not row:
        raise ValueError("is not a JSON object")
    for key, (wanted, accepts) in _FIELDS.items():
        if not accepts(row.get(key)):
            raise ValueError(f"needs {wanted} as {key}, not {reprlib.repr(row.get(key))}")
    time_us, address, data = int(row["time_us"]), int(row["address"]), bytes.fromhex(row["data"])
    return Transfer(time_us, address, row["read"], data, row["outcome"])


def _object(line: str) -> dict[str, Any]:
    """The line's JSON object; empty if it holds none."""
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _is_whole(value: Any, limit: int) -> bool:
    return type(value) in (int, float) and 0 <= value < limit and value % 1 == 0


def _is_hex(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch(r"(?: *[0-9a-fA-F]{2})*+ *", value) is not None
