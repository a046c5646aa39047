"""Strip what a terminal or a logging library puts around each line, and keep its times."""

import re
from collections import Counter
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import names
from .cells import TIME_OF_DAY, ClockReader, is_number, number
from .column import LOG_TIME, Column

_LINES_JUDGED = 200
_START = 200
_LEVEL = r"(?:DEBUG|INFO|WARN(?:ING)?|ERROR|TRACE|NOTICE)"
_ARROW = r"(?: ?(?:-+>|=>|>>?|<<?|→|:|-(?= )|\|(?= )))? *"
_TAG = r"(?P<tag>[\w.()/ -]{1,32}?) ?: "


@dataclass(frozen=True)
class _Style:
    """One layer of prefix. `time` in its pattern is a clock time or a number of `unit_s`."""

    pattern: re.Pattern[str]
    unit_s: float | None = None
    by_host: bool = True
    least_share: float = 0.5


def _style(pattern: str, **facts: Any) -> _Style:
    return _Style(re.compile(r"\s*+" + pattern), **facts)


_BOARD_MS = {"unit_s": 1e-3, "by_host": False}
_STYLES = (
    # Zephyr: [00:00:01.234,567] <inf> tag:
    _style(rf"\[(?P<time>[\d:.,]+)\] <\w+> (?:{_TAG})?", by_host=False),
    # Tera Term, ESPHome and most scripts: a clock in brackets. Some stamp only each chunk.
    _style(
        rf"[\[(<](?P<time>[\w ,/.+-]{{0,30}}\d:\d\d[^\])>]{{0,30}})[\])>]{_ARROW}", least_share=0.1
    ),
    # Arduino's -> and PlatformIO's >; then a space alone, unless a table's separator follows.
    _style(rf"(?P<time>(?>{TIME_OF_DAY})) ?(?:-+>|>|→) ?", least_share=0.1),
    _style(rf"(?P<time>(?>{TIME_OF_DAY}))(?=:? )(?! *[,;\t]){_ARROW}", least_share=0.1),
    # CoolTerm's tab and its kin, unless the clock is the first column of a table.
    _style(
        rf"(?P<time>(?>{TIME_OF_DAY})) ?(?:(?P<bar>[\t;|])(?!.*(?P=bar) *\S)|, ?(?=\w+ ?[=:]|\{{))"
    ),
    # ESP-IDF: I (1234) tag:
    _style(rf"[EWIDV] \((?P<time>[\d:.]+)\) (?:{_TAG})?", **_BOARD_MS),
    # The ESP32 Arduino core: [  1234][I][main.cpp:12] loop():
    _style(r"\[ *(?P<time>\d+)\](?=\[[EWIDV]\])", **_BOARD_MS),
    _style(r"\[[EWIDV]\]\[[^\]]{1,40}\](?: \w+\(\))?: *"),
    # grabserial, ts and kernel logs: [  12.345678]
    _style(r"\[ *(?P<time>\d+\.\d{3,})(?: +\d+\.\d+)?\] +(?=\S)", unit_s=1.0),
    # A sketch's own: 1234 ms:
    _style(r"\[?(?P<time>\d+) ?ms(?:\]:?|:| ->?| \|) *", **_BOARD_MS),
    # Python's logging, loguru, logcat and nRF.
    _style(rf"(?:[\w.]+ - )?\[?{_LEVEL}\]?(?::[\w.]+:| *[-:|](?= |[A-Za-z])| ) *"),
    _style(r"[\w.]+:[\w<>]+:\d+ - "),
    _style(rf"(?:\d+[ -]+\d+(?:/\S+)? +)?[EWIDV][ /](?=[A-Za-z]){_TAG}"),
    _style(rf"<(?:debug|info|warning|error)> (?:{_TAG})?"),
    # The direction or the port: RX:, [COM3], SEGGER's 00>, SSCOM's arrow.
    _style(
        r"(?i:\[?(?:rx|recv|received|in|com\d+)\]?(?: ?(?::|<+-?|-?>+|←))"
        r"|\[(?:rx|com\d+)\]|0\d>|<<|-+>|收←◆) *"
    ),
)
_PRINTED_BYTES = re.compile(r"\"?\bb'([^']*?)(?:\\[rn])*'\"?")
# The marks with which plotting programs want a line to begin and end.
_FRAMED = re.compile(r"(?:/\*|[$#@*])(-?\d[-+\d.,;\s]*?)(?:\*/|[;#*$])?\s*$")
_PRINTED_ROW = re.compile(r"(?:\[|<|\((?=.*[, ]))('?-?\d[^()\[\]\\]*)[)\]>],?$")
_PRINTED_TUPLE = re.compile(r"\(((?:'\w+'|[\d.]+), .*)\),?$")
_WRAPPINGS = (_PRINTED_ROW, _PRINTED_TUPLE, _FRAMED)
# NumPy wraps a long array over several lines.
_OPENS_LIST = re.compile(r"\s*\[ *-?\d[-+\d.e ]*$")
_CLOSES_LIST = re.compile(r"[-+\d.e ]*\d\.? *\]\s*$")
_PART_OF_LIST = re.compile(r"\s*+\[?([-+\d.e ]*+)\]?\s*$")
_LONE_LABEL = re.compile(r"\s*[^\W\d][\w ]{0,20}[:=]\s*$")


class Prefixes:
    """The layers of prefix that these lines have, outermost first."""

    def __init__(self, lines: list[str]) -> None:
        judged = [line for line in lines if re.search(r"\d", line[:_START])]
        judged = [line[:2000] for line in judged[:: len(judged) // _LINES_JUDGED | 1]]
        self._layers: list[_Layer] = []
        untried = list(_STYLES)
        while style := next((each for each in untried if _fits(each, judged)), None):
            untried.remove(style)
            self._layers.append(_Layer(style, judged))
            judged, _ = _Layer(style, judged).strip(judged)
        self._has_bytes = 2 * sum(bool(_PRINTED_BYTES.search(line)) for line in judged) > len(
            judged
        )
        judged = _without_bytes(judged) if self._has_bytes else judged
        self._wrappings = [each for each in _WRAPPINGS if _share(each, judged) > 0.5][:1]
        bare = self._without_layers(lines[: 10 * _LINES_JUDGED])
        if _share(_OPENS_LIST, bare) > 0 < _share(_CLOSES_LIST, bare):
            self._wrappings = [_PART_OF_LIST]
        self._joins_labels = _share(_LONE_LABEL, bare) > 0.25
        self._label = ""

    def _without_layers(self, lines: list[str]) -> list[str]:
        for layer in self._layers:
            lines, _ = copy(layer).strip(lines)
        return [line[:2000] for line in lines if line.strip()]

    def _with_labels_joined(self, lines: list[str]) -> list[str]:
        """Move a label that has a line to itself to the values under it."""
        joined = []
        for line in lines:
            if _LONE_LABEL.match(line):
                self._label, line = line, ""
            elif line.strip():
                self._label, line = "", self._label + line
            joined.append(line)
        return joined

    @property
    def clocks(self) -> list[Column]:
        """The columns of times that `strip` gives, without values."""
        return [layer.clock for layer in self._layers if layer.clock]

    @property
    def tag(self) -> str:
        """What a logging library calls the lines, which may name the signal."""
        return next((layer.tag for layer in self._layers if layer.tag), "")

    def strip(self, lines: list[str]) -> tuple[list[str], list[np.ndarray]]:
        """Give the bare lines, and each clock's time for every line."""
        times = []
        for layer in self._layers:
            lines, stamps = layer.strip(lines)
            times += [np.array(stamps)] if layer.clock else []
        if self._has_bytes:
            lines = _without_bytes(lines)
        for pattern in self._wrappings:
            lines = [found[1] if (found := pattern.match(line)) else line for line in lines]
        return self._with_labels_joined(lines) if self._joins_labels else lines, times


class _Layer:
    def __init__(self, style: _Style, judged: list[str]) -> None:
        self._pattern = style.pattern
        matches = [found for line in judged if (found := style.pattern.match(line))]
        parts = [found.groupdict() for found in matches]
        tag, count = Counter(part.get("tag") for part in parts).most_common(1)[0]
        self.tag = tag if tag and count > 0.7 * len(parts) else ""
        self._bar = parts[-1].get("bar")
        self.clock = None
        if time := parts[-1].get("time"):
            unit_s = 1.0 if ":" in time else style.unit_s
            self.clock = Column(LOG_TIME, unit_s=unit_s, by_host=style.by_host)
            self._read = ClockReader() if ":" in time else number
        self._stamp = np.nan

    def strip(self, lines: list[str]) -> tuple[list[str], list[float]]:
        """A line without a stamp came together with the one before."""
        bare, stamps, tagged = [], [], "tag" in self._pattern.groupindex
        for line in lines:
            if found := self._pattern.match(line[:2000]):
                # Another tag stays, as the mark of a message or of another channel.
                other = tagged and found["tag"] not in (None, self.tag)
                line = line[found.start("tag") if other else found.end() :]
                self._stamp = self._read(found["time"]) if self.clock else np.nan
            elif self.clock and np.isnan(self._stamp):
                line = self._without_clock_title(line)
            bare.append(line)
            stamps.append(self._stamp)
        return bare, stamps

    def _without_clock_title(self, line: str) -> str:
        """A header above the stamped lines may name the stamps too."""
        if self._bar:
            first, _, rest = line.partition(self._bar)
            is_fact = is_number(rest.partition(" ")[0]) or first.endswith(("=", ":"))
            return rest if rest and not is_fact else line
        first, _, rest = line.partition(" ")
        return (
            self._without_clock_title(rest)
            if first.isalpha() and rest[:1].isalpha() and names.is_time(first)
            else line
        )


def _share(pattern: re.Pattern[str], lines: list[str]) -> float:
    return sum(bool(pattern.match(line)) for line in lines) / max(len(lines), 1)


def _fits(style: _Style, lines: list[str]) -> bool:
    share = _share(style.pattern, lines)
    return share > 0.5 or (share > style.least_share and share * len(lines) >= 10)


def _without_bytes(lines: list[str]) -> list[str]:
    """Undo how Python prints what it read from a port, as in b'512\\r\\n'."""
    return [_PRINTED_BYTES.sub(r"\1", line).replace("\\t", "\t") for line in lines]
