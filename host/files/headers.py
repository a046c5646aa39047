"""What the lines above the samples say: the channels' names and units, and the rate."""

import json
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from . import names
from .cells import is_clock, number, number_list
from .column import Column

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e-?\d+)?)"
_BEFORE_VALUE = r"[ _(\[]*(?:in )?(k?hz|sps|[mμu]?s(?:ec)?)?[)\]\"']*[\s:=,;\"']+"
_RATE = re.compile(
    r"(?<![^\W_])(?:fs|srate|sfreq|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|abtastrate|messrate"
    r"|[^\W\d]{4,20}(?=\W{1,3}\d[\d.,]{0,9} hertz)"
    r"|(?:^|(?<=[\"#%] )|(?<=[\"#%]))(?:rate|frequency)(?=\W{1,4}\d[\d.]* ?k?hz))"
    rf"{_BEFORE_VALUE}{_NUMBER} ?(k?hz)?",
    re.IGNORECASE | re.MULTILINE,
)
_PERIOD = re.compile(
    rf"(?:^\W*(?:interval|dt|delta_x)|sampl(?:e|ing)[ _]?(?:interval|period)){_BEFORE_VALUE}"
    rf"{_NUMBER} ?([mμu]?s(?:ec)?\b)?",
    re.IGNORECASE | re.MULTILINE,
)
# BIOPAC's "2 msec/sample", and PhysioNet's unit under the title "sample interval".
_PERIOD_FIRST = re.compile(
    rf"(?:^|(?<=sample interval).*\n'?)(){_NUMBER} (m?sec)(?:/sample|')",
    re.IGNORECASE | re.MULTILINE,
)
_KEY = re.compile(r"[#%/\s\"]*([^\W\d][\w ()]{0,30}?)\"? ?(:=|=|:|[,;\t])[\s,;]*(.+)")
_BEFORE_NEXT_KEY = re.compile(r"(?<=[\w\"])[,;]? +(?=[^\W\d]\w*=)")
_NAMES_KEY = re.compile(
    r"(?:(?:channel|column|signal|data|ch)[ _]?)?(?:title|label|name|type)s?"
    r"|(?:channel|column|field|signal|sensor|lead)s?|format|header|data",
    re.IGNORECASE,
)
_UNITS_KEY = re.compile(r"(?:channel[ _]?)?unit(?:name)?s?", re.IGNORECASE)
_NUMBERED_KEY = re.compile(r"(?:channel|ch|column|col)[ _]?\d+(?: ?(?:name|title|label))?", re.I)
_CHANNEL_COUNT = re.compile(r"(\d+) channels?\s*$")
_UNIX_YEARS_S = (1e9, 4e9)
_ROWS_COMPARED = 30


def stated_rate_hz(banner: str) -> float | None:
    """Give the sample rate that a header states, as a rate or as the time between samples."""
    if found := _RATE.search(banner):
        kilo = "k" in f"{found[1]}{found[3]}".lower()
        digits = (
            re.sub(r"(?<=^\d),(?=000$)|(?<=^\d\d),(?=000$)", "", found[2]) if not kilo else found[2]
        )
        return float(digits.replace(",", ".")) * (1000 if kilo else 1)
    if found := _PERIOD.search(banner) or _PERIOD_FIRST.search(banner):
        period = float(found[2].replace(",", "."))
        unit_s = names.time_unit_s(found[1] or found[3] or "") or (period < 0.2) * 1.0
        if period * unit_s:
            rate_hz = 1 / (period * unit_s)
            return round(rate_hz) if abs(round(rate_hz) / rate_hz - 1) < 1e-4 else rate_hz
    return None


def without_start_time(
    lines: list[str], given_hz: float | None, notes: list[str]
) -> tuple[list[str], float | None]:
    """Take off an opening line with the time of the start, and Empatica's rate under it."""
    rows = [number_list(line[:200]) for line in lines[:_ROWS_COMPARED]]
    if len(rows) < _ROWS_COMPARED or not all(map(len, rows)):
        return lines, None
    low, high = _UNIX_YEARS_S
    opening, second, *samples = (row[0] for row in rows)
    is_unix = any(low < opening / scale < high for scale in (1, 1e3)) and np.ptp(rows[0]) == 0
    is_start = is_unix or all(map(is_clock, lines[0].strip(", ").split(",")))
    if not is_start or is_clock(lines[2].partition(",")[0]) or not np.abs(samples).max() < 1e8:
        return lines, None
    decimals = [
        len(re.findall(r"(?:\.(\d*))?\s*(?:,|$)", line)[0]) for line in lines[1:_ROWS_COMPARED]
    ]
    stands_apart = abs(second - samples[0]) > 5 * np.abs(np.diff(samples)).max()
    unlike = stands_apart and (second == given_hz or np.mean(np.mod(samples, 1) > 0) > 0.5)
    if second % 1 == 0 and 1 <= second <= 2000 and (decimals[0] > max(decimals[1:]) or unlike):
        notes.append("The first two lines are a date and a rate, as Empatica writes them.")
        return lines[2:], float(second)
    notes.append("The first line is the time of the start.")
    return lines[1:], None


def named(columns: list[Column], banner: list[str], tag: str = "") -> list[Column]:
    """Give the header's names to columns that have none, or one like CH1."""
    titles, units = _listed(banner)
    if not titles and (names.signal_of(tag) or names.is_interval(tag)):
        titles = [tag]
    first = len(columns) - len(titles)
    # The names may leave out the columns of time and row numbers, which come first.
    if not titles or first < 0 or not all(map(_may_be_clock, columns[:first])):
        return columns
    units = units[-len(titles) :] if len(units) >= len(titles) else [""] * len(titles)
    renamed = [
        replace(column, title=f"{title} ({unit})" if unit and "(" not in title else title)
        if names.is_generic(column.title) and not names.is_time(column.title)
        else column
        for column, title, unit in zip(columns[first:], titles, units, strict=True)
    ]
    return columns[:first] + renamed


def _may_be_clock(column: Column) -> bool:
    steps = np.diff(column.values[:1000])
    return bool(column.unit_s or np.sum(steps < 0) <= 0.05 * len(steps))


def _listed(banner: list[str]) -> tuple[list[str], list[str]]:
    """Give the names and the units that the header lists."""
    lists: list[list[str]] = []
    numbered: list[str] = []
    units: list[str] = []
    banner = [part for line in banner for part in _by_key(line)]
    for at, line in enumerate(banner):
        if found := _CHANNEL_COUNT.match(line):
            # BIOPAC gives each channel a line for its name and one for its unit.
            listed = [each.strip() for each in banner[at + 1 : at + 1 + 2 * int(found[1])]]
            return listed[::2], listed[1::2]
        if '"column"' in line and (columns := _opensignals(line)):
            return columns, []
        if not (found := _KEY.fullmatch(line.strip())):
            continue
        key, values = found[1].strip(), _values(found[3])
        if _UNITS_KEY.fullmatch(key):
            units = [value.strip("*") for value in values]
        elif not values or not all(np.isnan(number(value)) for value in values):
            continue
        elif _NUMBERED_KEY.fullmatch(key) and found[2] in ":=":
            numbered.append(values[0])
        elif _NAMES_KEY.fullmatch(key) and _are_names(key, found[2], values):
            lists.append(values)
    return numbered or max(lists, key=_worth, default=[]), units


def _by_key(line: str) -> list[str]:
    """Part a line such as 'fs=250 channels=ecg,resp'."""
    return _BEFORE_NEXT_KEY.split(line) if line.count("=") > 1 else [line]


def _values(text: str) -> list[str]:
    if len(quoted := re.findall(r'"([^"]*)"', text)) > 1:
        return quoted
    separator = next((each for each in "\t;|," if each in text), None)
    values = [
        value.strip(" '\"[]") if "[" not in value[1:] else value.strip()
        for value in text.split(separator)
    ]
    if separator is None and not all(names.is_known(v) or names.is_other(v) for v in values):
        return [text.strip(" '\"")]
    return (
        [text.strip()]
        if separator is None and text.lower().startswith("lead")
        else list(filter(None, values))
    )


def _are_names(key: str, separator: str, values: list[str]) -> bool:
    """After a vague key such as Name or Sensor may stand a person or a part."""
    is_plain = re.match(r"(?i)(channel|column|label|field|signal)", key) and separator in ":="
    return bool(is_plain) or any(names.signal_of(v) or names.is_interval(v) for v in values)


def _worth(titles: list[str]) -> tuple[int, bool]:
    return len(titles), any(map(names.is_known, titles))


def _opensignals(line: str) -> list[str]:
    """BITalino's header is JSON, which says what sensor is on each port."""
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        titles = []
        for device in json.loads(line[line.index("{") :]).values():
            sensors = dict(zip(device["label"], device["sensor"], strict=False))
            for column in map(str, device["column"]):
                sensor = str(sensors.get(column, "RAW"))
                digital = re.fullmatch(r"[IO]\d|D[IO]", column)
                titles.append(
                    f"{column} flag" if digital else column if sensor == "RAW" else sensor
                )
        return titles
    return []
