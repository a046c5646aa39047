"""Make a recording of named arrays: which are signals, and which give their rates."""

import re

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Channel, Recording
from . import names
from .assembly import agreeing_with, from_columns
from .column import Column, Request
from .containers import Arrays
from .limits import check_rate, check_samples
from .splitting.packets import Packing, find_packing

_RATE = re.compile(
    r"(?<![a-z])(fs|sr|sfreq|srate|sampl(e|ing)_?(rate|freq(uency)?)|^rate|^freq)(_?hz)?(?![a-z])",
    re.IGNORECASE,
)
_BLANK = re.compile(r"y|data|values?|samples|arr_\d+", re.IGNORECASE)
_MOST_LEADS = 16
_NOT_SIGNALS = ("beat_times_s", "gaps_s")


def from_arrays(name: str, arrays: Arrays, request: Request) -> Recording:
    """Signals are the arrays with a rate of their own, or else the longest ones."""
    rates_hz = {key: float(a) for key, a in arrays.items() if a.ndim == 0 and _RATE.search(key)}
    series = {k: a for k, a in arrays.items() if a.ndim in (1, 2) and a.size > 1}
    # CapnoBase keeps labels and results under the same names as its signals.
    series = {k: a for k, a in series.items() if k.startswith("signal/")} or series
    series = {k: a for k, a in series.items() if _title(k) not in _NOT_SIGNALS}
    if not series:
        raise InputError(f"{name} holds no numeric vector or matrix; save the samples as one.")
    series = {key: _joined(array) for key, array in series.items()}
    if channels := _with_own_rates(name, series, rates_hz):
        return agreeing_with(Recording(name, channels), request)
    longest = max(max(array.shape) for array in series.values())
    kept = {key: array for key, array in series.items() if longest in array.shape}
    columns = [column for key in kept for column in _columns(name, _title(key), kept[key])]
    others = ", ".join(key for key in series if key not in kept)
    notes = [f"Shorter arrays are left out: {others[:200]}."] if others else []
    stated = set(rates_hz.values())
    return from_columns(name, columns, request, notes, stated.pop() if len(stated) == 1 else None)


def _title(key: str) -> str:
    """Give 'pleth' for 'signal/pleth/y'."""
    *_, parent, last = f"/{key}".split("/")
    return parent if _BLANK.fullmatch(last) else last


def _joined(array: Floats) -> Floats:
    """Join the rows of a matrix if they are packets of one signal."""
    is_packets = (
        array.ndim == 2
        and len(array) > _MOST_LEADS
        and find_packing(list(array[:1000])) == Packing()
    )
    return array.ravel() if is_packets else array


def _columns(name: str, title: str, array: Floats) -> list[Column]:
    if array.ndim == 1:
        return [Column(title, array)]
    rows = array if array.shape[0] < array.shape[1] else array.T
    check_samples(name, rows.size, len(rows))
    named = names.signal_of(title) is not None
    return [
        Column(f"{title}{i}" if named else "", np.ascontiguousarray(row))
        for i, row in enumerate(rows)
    ]


def _with_own_rates(name: str, series: Arrays, rates_hz: dict[str, float]) -> tuple[Channel, ...]:
    """Pair 'ecg' with 'ecg_fs', 'ecg/fs' or 'samplingrate/ecg'."""
    by_title = {
        _RATE.sub("", key).strip("/_").rpartition("/")[2]: rate for key, rate in rates_hz.items()
    }
    channels = []
    for key, array in series.items():
        title = _title(key)
        if title and title in by_title and array.ndim == 1:
            check_rate(name, by_title[title])
            array[np.isinf(array)] = np.nan
            channels.append(Channel(title, array, by_title[title], signal=names.signal_of(title)))
    return tuple(channels)
