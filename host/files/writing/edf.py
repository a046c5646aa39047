"""EDF+ (16 bits) and BDF+ (24 bits), with beats and gaps as annotations."""

import math
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...recording import Channel
from ..edf import BEAT, GAP, PADDING
from .export import (
    Export,
    ascii_text,
    distinct,
    exact_gain,
    gap_spans,
    peak,
    pieces,
    rate_notes,
    rounding_notes,
)

_LABEL_WIDTH = 16
_FIELD_WIDTH = 8
_RATE_TOLERANCE = 1e-5
# Exact in binary, and in the eight characters of the header.
_RECORD_DURATIONS_S = np.concatenate([np.arange(1, 61), np.arange(32, 1920) / 32])


def write_edf(path: Path, export: Export) -> list[str]:
    """Write every channel at its own rate. Counts are kept exactly or refused."""
    channels = export.recording.channels
    if not channels:
        raise InputError(
            f"{export.recording.name} holds only intervals, and EDF needs a signal; "
            "write .txt, .csv, .mat or .hea."
        )
    bits = 24 if path.suffix.lower() == ".bdf" else 16
    duration_s = _record_duration_s(np.array([each.fs_hz for each in channels]), export.rate_slack)
    counts = [max(1, round(each.fs_hz * duration_s)) for each in channels]
    records = max(math.ceil(len(c.samples) / n) for c, n in zip(channels, counts, strict=True))
    labels = distinct((ascii_text(each.name) for each in channels), _LABEL_WIDTH)
    marks = [edfio.EdfAnnotation(round(t, 4), None, BEAT) for t in export.beat_times_s.tolist()]
    signals, notes = [], []
    for each, label, count in zip(channels, labels, counts, strict=True):
        fs_hz = count / duration_s
        signal, error = _signal(each, label, fs_hz, records * count, bits)
        signals.append(signal)
        marks += _gap_marks(each.samples, label, fs_hz, records * count)
        notes += rounding_notes(each.name, each.samples, error)
        notes += rate_notes(each, fs_hz)
    if any(mark.text.startswith(PADDING) for mark in marks):
        notes.append("The last data record is filled up with the last value, annotated as padding.")
    container: Any = edfio.Bdf if bits == 24 else edfio.Edf
    container(signals, data_record_duration=duration_s, annotations=marks).write(path)
    return notes


def _record_duration_s(rates_hz: Floats, slack: float) -> float:
    """A data record holds a whole number of samples of each signal."""
    counts = np.outer(_RECORD_DURATIONS_S, rates_hz)
    errors = np.abs(np.round(counts) / counts - 1).max(axis=1)
    tolerance = 1e-12 if errors.min() < 1e-12 else max(_RATE_TOLERANCE, slack, errors.min())
    return float(_RECORD_DURATIONS_S[errors <= tolerance].min())


def _signal(
    channel: Channel, label: str, fs_hz: float, length: int, bits: int
) -> tuple[Any, float]:
    """Give the signal, and the most by which a sample is changed."""
    low, high, steps = _scale(channel.name, channel.samples, bits)
    lowest = -(2 ** (bits - 1))
    kind: Any = edfio.BdfSignal if bits == 24 else edfio.EdfSignal
    signal = kind.from_digital(
        np.full(length, lowest, np.int32 if bits == 24 else np.int16),
        fs_hz,
        label=label,
        physical_dimension=ascii_text(channel.unit)[:_FIELD_WIDTH],
        physical_range=(low, high),
        digital_range=(lowest, lowest + steps),
    )
    # The header has rounded the limits.
    low, step = signal.physical_min, (signal.physical_max - signal.physical_min) / steps
    held = channel.samples[np.isnan(channel.samples).argmin()]
    start, error = 0, 0.0
    for part in pieces(channel.samples, length):
        filled = _held_through_gaps(part, held)
        words = np.clip(np.round((filled - low) / step), 0, steps)
        signal.digital[start : start + len(part)] = words + lowest
        start, held = start + len(part), filled[-1]
        error = max(error, peak(words * step + low - part))
    return signal, error


def _held_through_gaps(samples: Floats, before: float) -> Floats:
    samples = np.append(before, samples)
    last_known = np.maximum.accumulate(np.where(np.isnan(samples), 0, np.arange(len(samples))))
    return np.nan_to_num(samples[last_known[1:]])


def _scale(name: str, samples: Floats, bits: int) -> tuple[float, float, int]:
    """Give the physical range and its number of steps: the converter's own, if they fit."""
    low, high = np.nan_to_num([np.fmin.reduce(samples), np.fmax.reduce(samples)]).tolist()
    most = 2**bits - 1
    gain = exact_gain(samples)
    if max(-10 * low, high) >= 10**_FIELD_WIDTH - 1 or (gain == 1 and high - low > most):
        raise InputError(
            f"{name} runs from {low:,.0f} to {high:,.0f}, which {bits} bits cannot keep; write "
            f"{'.bdf (24-bit EDF), ' if bits == 16 else ''}.hea, .csv or .mat."
        )
    # The header has few digits, so look for round limits that lie on the converter's steps.
    for grain in (1, 2, 4, 8, 16, 64, 100, 1000):
        start, end = math.floor(low * grain) / grain, math.ceil(high * grain) / grain
        end += (end == start) / grain
        if gain and (gain / grain).is_integer() and (end - start) * gain <= most:
            return start, end, round((end - start) * gain)
    return low, high if high > low else low + 1, most


def _gap_marks(samples: Floats, label: str, fs_hz: float, length: int) -> list[edfio.EdfAnnotation]:
    spans = [(start, end, GAP) for start, end in gap_spans(samples).tolist()]
    if length > len(samples):
        spans.append((len(samples), length, PADDING))
    return [
        edfio.EdfAnnotation(round(start / fs_hz, 7), round((end - start) / fs_hz, 7), kind + label)
        for start, end, kind in spans
    ]
