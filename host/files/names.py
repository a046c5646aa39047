"""What a column's or a channel's name says about it."""

import re
from collections.abc import Set
from functools import lru_cache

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


def vocabulary(text: str) -> frozenset[str]:
    """Give the words of a text as a set."""
    return frozenset(text.split())


_UNITS = {*SECONDS_PER_UNIT, "v", "mv", "uv", "μv", "nu", "au", "a.u.", "mmhg", "counts", "bpm"}
_TIME = vocabulary(
    "t ts time times timer timestamp timestamps stamp elapsed clock datetime date ticks tick "
    "uptime epoch millis micros zeit zeitstempel temps tiempo tempo tijd czas waktu zaman время"
)
_TIME_STEP = vocabulary("dt delta deltat")
_HOST = vocabulary(
    "host pc computer laptop phone received receive recv rx arrival server wall system"
)
_BOARD = vocabulary("board device sensor mcu arduino esp millis micros ticks uptime")
_COUNTER = vocabulary(
    "i index idx n no nr row seq nseq sequence id sample samples frame counter packet pkt"
)
_INTERVAL = vocabulary("rr rri rrs nn nni ibi pp ppi interval intervals")
_DERIVED = vocabulary(
    "hr bpm rate heartrate spo avg quality sqi peak peaks beat beats sys dia dias mean status flag "
    "gap label labels valid threshold"
)
_MEASUREMENTS = vocabulary(
    "resp respiration breath breathing co acc accel accelerometer acceleration accx accy accz ax "
    "ay az gyro gyroscope gx gy gz mag temp temperature temperatur temperatura humidity altitude "
    "distance steps battery batt vbat rssi eeg emg eog eda gsr pap cvp icp ambient trigger trig "
    "marker sync stim stimulus"
)
# Words that do not say what a channel measures.
_GENERIC = vocabulary(
    "ch chan channel channels col column unnamed var variable series field data dat value values "
    "val reading readings sample samples signal signals sig wave waveform trace amplitude amp "
    "level input output out raw filtered filt smoothed clean ac dc adc analog analogue pin read "
    "sensor voltage volt volts millivolts microvolts mv uv count counts code exg bio led ledc pd "
    "light intensity brightness heart hart heartbeat cardiac cardio my arr array rec record "
    "recording measurement payload buffer buf body subject stream of the "
    "wert messwert kanal spannung valor valore valeur senal señal sinal segnale canal waarde"
)
_LIGHT = vocabulary("ir infrared red green blue")
_WORDS: dict[Signal, frozenset[str]] = {
    "ecg": vocabulary("ecg ekg lead electrocardiogram экг"),
    "ppg": vocabulary("ppg pleth plethysmogram photoplethysmogram bvp pulse") | _LIGHT,
    "pressure": vocabulary("abp art bp pressure aortic radial brachial"),
}
_LED_VALUE = r"(?i)^(raw)?{}(led|val|raw|data|buf)"
_INFRARED = re.compile(_LED_VALUE.format("ir") + r"|(8[5-9]|9[04])0 ?nm|infra[ _-]?(red|ro)")
_RED = re.compile(_LED_VALUE.format("red") + r"|660 ?nm|^(r|rot|rouge|rojo)$")
_LEAD = re.compile(r"(ml|d)i{1,3}|iii?|av[rlf]|m?v[1-9]r?|mcl[1-6]?|cm[1-6]|cc5")
_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")


@lru_cache(4096)
def words(name: str) -> tuple[str, ...]:
    """Split 'irValue2' into 'ir' and 'value'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return tuple(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _has(name: str, known: Set[str]) -> bool:
    return not known.isdisjoint([*words(name), *words(name.lower())])


def split_unit(title: str) -> tuple[str, str]:
    """Split 'ECG (mV)' into name and unit."""
    found = _UNIT.fullmatch(title)
    return (found[1], found[2].strip()) if found else (title, "")


def signal_of(name: str) -> Signal | None:
    """Give the kind of signal that a name stands for, if it says."""
    if is_other(name):
        return None
    for signal, known in _WORDS.items():
        if _has(name, known):
            return signal
    if led_of(name) and len(name) > 1:
        return "ppg"
    return "ecg" if _LEAD.fullmatch(name.strip().casefold()) else None


def is_other(name: str) -> bool:
    """Tell a name that rules out an ECG or a PPG, such as 'RESP' or 'pulse rate'."""
    return _has(name, _DERIVED) or is_measurement(name)


def is_measurement(name: str) -> bool:
    """Tell the name of something else that is measured, such as 'temp'."""
    return _has(name, _MEASUREMENTS)


def is_generic(name: str) -> bool:
    """Tell a name such as 'value', 'A0' or 'Channel 2', which leaves open what it holds."""
    plain = all(len(word) <= 2 or word in _GENERIC for word in words(split_unit(name)[0]))
    return plain and not (is_other(name) or signal_of(name) or is_interval(name))


def is_known(name: str) -> bool:
    """Tell a name of a signal, a time or intervals."""
    return bool(signal_of(name)) or is_time(name) or is_interval(name)


def is_light(name: str) -> bool:
    """Tell the name of an LED or a colour."""
    return _has(name, _LIGHT) or name.casefold() in ("r", "g", "b")


def is_time(name: str) -> bool:
    """Tell the name of a time column."""
    if re.fullmatch(r"[tT]\d+", name):
        return False
    rest = set(words(name)) - _HOST - _BOARD
    return _has(name, _TIME) or (
        len(rest) == 1 and rest <= SECONDS_PER_UNIT.keys() and _is_unit(name)
    )


def _is_unit(name: str) -> bool:
    """A lone S is the Pulse Sensor's signal, and s0, s1 are samples."""
    return name != "S" and not re.search(r"\d", name)


def is_time_step(name: str) -> bool:
    """Tell the name of the time since the row before, such as 'dt_ms'."""
    rest = set(words(name)) - _TIME - SECONDS_PER_UNIT.keys()
    return len(rest) == 1 and rest <= _TIME_STEP and name.casefold() != "delta"


def clock_side(name: str) -> int:
    """Give 1 for the name of a board's clock, -1 for a host's, and else 0."""
    return _has(name, _BOARD) - _has(name, _HOST)


def is_counter(name: str) -> bool:
    """Tell a name that row numbers often have."""
    return (name == "#" or _has(name, _COUNTER) or name.casefold() == "count") and not is_time(name)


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
    if _has(name, {"ir", "nir"}) or _INFRARED.search(name):
        return "ir"
    return "red" if _has(name, {"red"}) or _RED.search(name) else None
