"""What a column's or a channel's name says about it."""

import re

from ..recording import Signal

ANNOTATORS = ("atr", "qrs", "ecg", "ann", "wqrs", "gqrs")
"""The usual suffixes of WFDB beat annotations."""

SECONDS_PER_UNIT = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "usec", "micros", "microsecond", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanos", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes"], 60.0),
}
_UNITS = {*SECONDS_PER_UNIT, "v", "mv", "uv", "μv", "nu", "au", "a.u.", "mmhg", "counts", "bpm"}
_TIME = {"t", "ts", "time", "times", "timer", "timestamp", "timestamps", "elapsed", "clock"}
_TIME |= {"datetime", "date", "zeit", "temps", "tiempo", "tempo", "ticks", "uptime"}
_COUNTER = {"i", "index", "idx", "n", "no", "nr", "row", "seq", "id"}
_COUNTER |= {"sample", "samples", "frame", "counter"}
_INTERVAL = {"rr", "rri", "rrs", "nn", "nni", "ibi", "pp", "ppi", "interval", "intervals"}
_DERIVED = {"hr", "bpm", "rate", "spo", "avg", "quality", "sqi", "peak", "peaks", "beat", "beats"}
_DERIVED |= {"sys", "dia", "dias", "mean", "status", "flag", "gap", "label", "labels"}
_OTHER = {"resp", "co", "acc", "accel", "gyro", "temp", "temperature", "eeg", "emg", "eog", "eda"}
_OTHER |= {"pap", "cvp", "icp", "ambient"}
_LIGHT = {"ir", "infrared", "red", "green", "blue"}
_WORDS: dict[Signal, set[str]] = {
    "ecg": {"ecg", "ekg", "lead"},
    "ppg": {"ppg", "pleth", "plethysmogram", "photoplethysmogram", "bvp", "pulse", *_LIGHT},
    "pressure": {"abp", "art", "bp", "pressure", "aortic", "radial", "brachial"},
}
_LEAD = re.compile(r"(ml|d)i{1,3}|iii?|av[rlf]|m?v[1-9]r?|mcl[1-6]?|cm[1-6]|cc5")
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")


def words(name: str) -> list[str]:
    """Split 'irValue2' into 'ir' and 'value'."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _has(name: str, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint([*words(name), *words(name.lower())])


def split_unit(title: str) -> tuple[str, str]:
    """Split 'ECG (mV)' into name and unit."""
    found = _UNIT.fullmatch(title)
    return (found[1], found[2].strip()) if found else (title, "")


def signal_of(name: str) -> Signal | None:
    """Give the kind of signal that a name stands for, if it says."""
    if is_other(name):
        return None
    for signal, vocabulary in _WORDS.items():
        if _has(name, vocabulary):
            return signal
    return "ecg" if _LEAD.fullmatch(name.strip().casefold()) else None


def is_other(name: str) -> bool:
    """Tell a name that rules out an ECG or a PPG, such as 'RESP' or 'pulse rate'."""
    return _has(name, _DERIVED | _OTHER)


def is_light(name: str) -> bool:
    """Tell the name of an LED or a colour."""
    return _has(name, _LIGHT) or name.casefold() in ("r", "g", "b")


def is_time(name: str) -> bool:
    """Tell the name of a time column."""
    return _has(name, _TIME) or name.casefold().strip("()[]") in SECONDS_PER_UNIT


def is_counter(name: str) -> bool:
    """Tell a name that row numbers often have."""
    return (name == "#" or _has(name, _COUNTER)) and not is_time(name)


def is_interval(name: str) -> bool:
    """Tell the name of a list of beat intervals."""
    return _has(re.sub(r"(?i)\br-r\b", "rr", name), _INTERVAL) and not _has(name, {"sample"})


def are_units(row: list[str]) -> bool:
    """Tell the row of units that may stand under a header."""
    has_unit = any(cell.strip("()[]").casefold() in _UNITS for cell in row)
    return has_unit and not any(map(signal_of, row))


def time_unit_s(title: str) -> float | None:
    """Give the length of the time unit in a title such as 'time_ms'."""
    parts = [*words(title.lower()), *words(title)]
    return next((SECONDS_PER_UNIT[part] for part in parts if part in SECONDS_PER_UNIT), None)


def led_of(name: str) -> str | None:
    """Give 'red' or 'ir' for the name of an oximeter's channel."""
    if is_other(name):
        return None
    plain = re.sub(r"(?i)infra[ _-]?(red|rot|rouge|rojo)", "ir", name)
    if _has(plain, {"ir", "nir"}) or re.search(
        r"(?i)^(raw)?ir(led|val|raw|data|buf)|(8[5-9]|9[04])0 ?nm", plain
    ):
        return "ir"
    red = _has(plain, {"red", "rot", "rouge", "rojo"}) or plain.casefold() == "r"
    return (
        "red" if red or re.search(r"(?i)^(raw)?red(led|val|raw|data|buf)|660 ?nm", plain) else None
    )
