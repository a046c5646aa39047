"""Read the lines that a sketch prints, by the rules that a saved log is read by."""

import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...files import headers, names, shapes
from ...files.cells import LONG_LINE
from ...files.column import Column
from ...files.prefixes import Prefixes
from ...files.source import plain
from ...files.splitting import choose_parser
from ...files.timing.clocks import split_clocks
from ...recording import Channel

ROLES = ("ir", "red", "ppg", "ecg", "time", "-")
_FEWEST_LINES = 20
_FEWEST_PACKETS = 4
_PACKET_NUMBERS = 16
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


class LineSplitter:
    """Gives whole lines from bytes in any pieces."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[str]:
        """Take bytes; a line that never ends is cut short rather than kept growing."""
        *whole, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest = rest[: LONG_LINE + 1]
        lines = [plain(raw.decode("utf-8", "surrogateescape")) for raw in whole]
        return [line if len(line) <= LONG_LINE else "!" for line in lines if line.strip()]


def is_readable(line: str) -> bool:
    """Tell text from what a wrong baud rate or a binary format makes of the bytes."""
    return sum(each.isascii() and (each.isprintable() or each == "\t") for each in line) > (
        0.9 * len(line)
    )


def are_enough(lines: list[str]) -> bool:
    """Say whether these lines can show their layout: many short ones, or a few packets."""
    counts = [len(_NUMBER.findall(line)) for line in lines[-200:] if is_readable(line)]
    packets = sum(count >= _PACKET_NUMBERS for count in counts)
    return sum(map(bool, counts)) >= _FEWEST_LINES or packets >= _FEWEST_PACKETS


class LineReader:
    """Learns the layout from the first lines, and then turns any lines into rows."""

    def __init__(self, lines: list[str]) -> None:
        self._prefixes = Prefixes(lines)
        bare, _ = Prefixes(lines).strip(lines)
        splitting = choose_parser("The board's output", bare)
        if splitting is None:
            raise InputError(
                f"The board prints lines like {lines[-1][:60]!r}, which hold no samples; "
                "make the sketch print numbers, as in 'ir=31020'."
            )
        self._splitting, self._parser = splitting, splitting.parser
        self.first_line = splitting.first_line
        """The lines before this one are a banner."""

    @property
    def notes(self) -> list[str]:
        """Say what was inferred."""
        return [note.replace("; --channel picks one", "") for note in self._splitting.notes]

    @property
    def width(self) -> int:
        """Count a row's own values. The clocks of its prefix follow them."""
        return len(self._parser.columns)

    def rows(self, lines: list[str]) -> Floats:
        """Give a row for each sample, with NaN for what is damaged, and none for a message."""
        if not lines:
            return np.empty((0, self.width + len(self._prefixes.clocks)))
        bare, stamps = self._prefixes.strip(lines)
        rows, origins = self._parser.parse(bare)
        return np.column_stack([rows, *(each[origins] for each in stamps)])

    def columns(self, rows: Floats) -> list[Column]:
        """Give some rows' values under their names."""
        columns = [
            Column(each.title, values, each.unit_s, each.by_host, each.per_packet)
            for each, values in zip(
                (*self._parser.columns, *self._prefixes.clocks), rows.T, strict=True
            )
        ]
        own = headers.named(columns[: self.width], self._splitting.banner, self._prefixes.tag)
        return own + columns[self.width :]


def told_roles(told: str, columns: list[Column], width: int) -> list[str] | None:
    """Give the roles that --columns lists, which may leave out a prefix's clocks."""
    roles = [name.strip().lower() for name in told.split(",")]
    if len(roles) == len(columns) > width and roles[0] == "time":
        clocks = len(columns) - width
        roles = roles[clocks:] + roles[:clocks]
    elif len(roles) == width:
        roles += ["-"] * (len(columns) - width)
        if "time" not in roles and (clock := _clock_at(columns, width)) is not None:
            roles[clock] = "time"
    kept = ["ir" if role == "ppg" else role for role in roles if role != "-"]
    fits = len(roles) == len(columns) and set(roles) <= set(ROLES) and len(set(kept)) == len(kept)
    return roles if fits and set(kept) - {"time"} else None


def inferred_roles(columns: list[Column], signal: str | None, rate_hz: float) -> list[str] | None:
    """Go by the names; else `signal` is the only waveform. None if that leaves it open."""
    roles = ["-"] * len(columns)
    if (clock := _clock_at(columns, 0)) is not None:
        roles[clock] = "time"
    _, data = split_clocks(columns)
    places = [columns.index(column) for column in data if column in columns]
    for wanted in ("ecg", "ir", "red", "ppg"):
        fitting = [i for i in places if _role_by_name(columns[i].title) == wanted]
        if fitting and not (wanted == "ppg" and {"ir", "red"} & set(roles)):
            roles[fitting[0]] = wanted
    if set(roles) - {"-", "time"}:
        return roles
    waveforms = [i for i in places if shapes.is_waveform(Channel("", columns[i].values, rate_hz))]
    waveforms = waveforms or places
    unlabelled = [i for i in waveforms if names.is_generic(columns[i].title)] or waveforms
    if signal not in ("ecg", "ppg") or len(unlabelled) != 1:
        return None
    roles[unlabelled[0]] = signal
    return roles


def _role_by_name(title: str) -> str | None:
    name = names.split_unit(title)[0]
    return names.led_of(name) or names.signal_of(name)


def _clock_at(columns: list[Column], start: int) -> int | None:
    """Find the board's clock or counter. A terminal's stamp says no more than our own."""
    clocks, _ = split_clocks([column for column in columns if not column.by_host])
    best = clocks.stamps or clocks.numbers
    return columns.index(best) if best is not None and best in columns[start:] else None
