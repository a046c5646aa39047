"""Read a TOML profile, and refuse a bad one with the key and the reason."""

import codecs
import dataclasses
import difflib
import tomllib
import types
import typing
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .profile import FORMAT, Board

_FOLDER = Path(__file__).parent
_LARGEST_BYTES = 64 * 1024
_TYPE_NAMES = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}


class ProfileError(ValueError):
    """A profile that cannot be used."""


def names() -> list[str]:
    """List the boards that come with dicrotic."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load(board: str | Path, features: Iterable[str] = ()) -> Board:
    """Load a board by name, or a profile by path. It may list `features` beside the shipped."""
    shipped = str(board).lower() in names()
    path = _FOLDER / f"{str(board).lower()}.toml" if shipped else Path(board)
    if not path.is_file():
        raise ProfileError(
            f"There is no board or profile {str(board)!r}; choose from {', '.join(names())}, "
            "or give the path of a TOML file."
        )
    try:
        table = _parse(path)
        version = table.get("format", 1)
        if isinstance(version, str):
            raise ProfileError(f"format must be a number without quotes, not {version!r}")
        if version not in range(1, FORMAT + 1):
            raise ProfileError(f"format is {version!r}, and this release reads 1 to {FORMAT}")
        loaded: Board = _build(Board, {"name": path.stem, **table}, "", tuple(features))
        _check_together(loaded)
    except ProfileError as error:
        raise ProfileError(f"{path.name}: {error}.") from None
    if loaded.ecg and loaded.ecg.model:
        ecg = dataclasses.replace(loaded.ecg, model=str(path.parent / loaded.ecg.model))
        loaded = dataclasses.replace(loaded, ecg=ecg)
    return _with_older_defaults(loaded) if (loaded.format, loaded.family) == (1, "avr") else loaded


def _with_older_defaults(board: Board) -> Board:
    """Keep the detectors that a format-1 ATmega profile was sized for, now called compact."""
    tables = {
        signal: dataclasses.replace(table, detector="compact")
        for signal in ("ppg", "ecg")
        if (table := getattr(board, signal)) and table.detector.lower() == "default"
    }
    return dataclasses.replace(board, **tables)


def _parse(path: Path) -> dict[str, Any]:
    if path.stat().st_size > _LARGEST_BYTES:
        raise ProfileError(f"a profile is at most {_LARGEST_BYTES // 1024} KB")
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Keys and values are ASCII, so a legacy code page can only spoil a comment or the name.
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    try:
        # A profile that was copied from a web page may have no-break spaces.
        return tomllib.loads("\n".join(text.replace("\u00a0", " ").splitlines()))
    except tomllib.TOMLDecodeError as error:
        raise ProfileError(f"this is not valid TOML: {error}") from None


def _build(kind: Any, table: object, prefix: str, features: tuple[str, ...]) -> Any:
    if not isinstance(table, dict):
        raise ProfileError(f"{prefix[:-1]} must be a table, written [{prefix[:-1]}]")
    fields = {field.name: field for field in dataclasses.fields(kind)}
    values = {}
    for written, value in table.items():
        key = written.lower()
        if key not in fields:
            raise ProfileError(f"{prefix}{written} is not a key{_hint(key, fields)}")
        values[key] = _value(fields[key], value, prefix + key, features)
    for key, field in fields.items():
        if key not in values and field.default is dataclasses.MISSING:
            raise ProfileError(f"{prefix}{key} is missing")
    return kind(**values)


def _hint(key: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(key, known, 1)
    return f"; write {close[0]} instead" if close else f"; the keys are {', '.join(known)}"


def _value(field: dataclasses.Field, value: object, key: str, features: tuple[str, ...]) -> Any:
    kind: Any = field.type
    rule = dict(field.metadata)
    if field.name == "features":
        rule["choices"] += features
    if isinstance(kind, types.UnionType):
        kind = typing.get_args(kind)[0]
    if dataclasses.is_dataclass(kind):
        return _build(kind, value, f"{key}.", features)
    if typing.get_origin(kind) is not tuple:
        return _scalar(rule, kind, value, key)
    if not isinstance(value, list):
        raise ProfileError(f"{key} must be a list in square brackets, not {value!r}")
    return tuple(_scalar(rule, typing.get_args(kind)[0], item, key) for item in value)


def _scalar(rule: dict[str, Any], kind: type, value: Any, key: str) -> Any:
    if (kind is float and type(value) is int) or (
        kind is int and type(value) is float and value.is_integer()
    ):
        value = kind(value)
    if type(value) is not kind:
        raise ProfileError(f"{key} must be {_TYPE_NAMES[kind]}, not {value!r}")
    if choices := rule.get("choices"):
        value = value.lower() if isinstance(value, str) else value
        if value not in choices:
            allowed = ", ".join(map(str, choices))
            raise ProfileError(f"{key} must be one of {allowed}, not {value!r}")
    if "range" in rule:
        low, high = rule["range"]
        if not low <= value <= high:
            raise ProfileError(f"{key} must lie between {low} and {high}, not {value!r}")
    return value


def _check_together(board: Board) -> None:
    chip = board.facts
    if not board.ppg and not board.ecg:
        raise ProfileError("a [ppg] or an [ecg] table is needed")
    if board.arrival_time and not (board.ppg and board.ecg):
        raise ProfileError("arrival_time needs both a [ppg] and an [ecg] table")
    if not board.link.baud and not chip.own_usb:
        raise ProfileError(f"link.baud is needed, because the {board.chip} has no USB of its own")
    if board.ecg and board.ecg.pin not in chip.adc_pins:
        pins = ", ".join(map(str, chip.adc_pins))
        raise ProfileError(f"ecg.pin must be an ADC input of the {board.chip}: one of {pins}")
    for table in ("ppg", "ecg"):
        features = getattr(getattr(board, table), "features", ())
        if len(set(features)) < len(features):
            raise ProfileError(f"{table}.features names a feature twice")
    if board.ppg:
        if len(board.ppg.spo2_calibration) != 3:
            raise ProfileError("ppg.spo2_calibration must hold a, b and c of a + b*R + c*R*R")
        _check_i2c_pins(board, board.ppg.i2c_bus, board.ppg.sda, board.ppg.scl)


def _check_i2c_pins(board: Board, bus: int, sda: int, scl: int) -> None:
    if sda == scl or max(sda, scl) > max(board.facts.pins):
        raise ProfileError(f"ppg.sda and ppg.scl must be two different pins of the {board.chip}")
    if board.family == "avr":
        if (sda, scl) != (18, 19):
            raise ProfileError("ppg.sda and ppg.scl must be 18 and 19 (A4 and A5) on an ATmega")
    elif board.ecg and board.ecg.pin in (sda, scl):
        raise ProfileError("ecg.pin is also an I²C pin")
    elif board.facts.port == "rp2" and (sda % 4, scl % 4) != (2 * bus, 2 * bus + 1):
        raise ProfileError(
            f"ppg.sda and ppg.scl are not pins of I²C bus {bus}, which has "
            f"{2 * bus} and {2 * bus + 1}, {2 * bus + 4} and {2 * bus + 5}, and so on"
        )
