"""What a waveform's shape says where its name is silent. Only a few excerpts are looked at."""

import numpy as np

from ..arrays import Floats
from ..recording import Channel, Signal

_EXCERPT_S = 6.0
_EXCERPTS = 16
_LOWEST_RATE_HZ = 9.8
_LOWEST_ECG_RATE_HZ = 49
_LOWEST_GUESSED_RATE_HZ = 20


def guess_signal(channel: Channel) -> Signal | None:
    """An ECG has brief, steep complexes; a PPG is a smooth, repeating wave. None if in doubt."""
    excerpts = _excerpts(channel)
    if not len(excerpts) or channel.fs_hz < _LOWEST_GUESSED_RATE_HZ or not is_waveform(channel):
        return None
    if _is_two_level(excerpts):
        return None
    slow = _band(excerpts, channel.fs_hz, 0.6, 8)
    fast = _band(excerpts, channel.fs_hz, 8, 30)
    sharpness = np.median(fast.var(axis=1) / slow.var(axis=1))
    if channel.fs_hz >= _LOWEST_ECG_RATE_HZ and sharpness > 0.1 and _moment(fast, 4) > 5:
        return "ecg"
    return "ppg" if sharpness < 0.025 and regularity(channel) > 0.5 else None


def regularity(channel: Channel) -> float:
    """How well the slope repeats at a heartbeat's distance, from 0 to 1."""
    slopes = _slopes(channel)
    if not len(slopes):
        return 0.0
    count = slopes.shape[1]
    likeness = np.fft.irfft(np.abs(np.fft.rfft(slopes, 2 * count)) ** 2)
    lags = np.arange(round(0.3 * channel.fs_hz), min(round(1.6 * channel.fs_hz), count // 2))
    unbiased = likeness[:, lags] / likeness[:, :1] * count / (count - lags)
    return float(np.median(unbiased.max(axis=1)))


def is_waveform(channel: Channel) -> bool:
    """Tell a signal from a reading such as a heart rate, which is held from row to row."""
    middle = len(channel.samples) // 2
    steps = np.diff(channel.samples[max(middle - 50_000, 0) : middle + 50_000])
    turns = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    return bool(turns > len(steps) * min(0.05, 3 / channel.fs_hz))


def rides_on_level(channel: Channel, lowest: float) -> bool:
    """Tell a small ripple on a level of at least `lowest`, as in raw light readings."""
    excerpts = _excerpts(channel)
    if not len(excerpts):
        return False
    levels = excerpts.mean(axis=1)
    return bool(np.median(levels) > lowest and np.median(levels / excerpts.std(axis=1)) > 8)


def _excerpts(channel: Channel, length_s: float = _EXCERPT_S) -> Floats:
    """Give rows of samples from across the channel, without gaps and not flat."""
    samples = channel.samples
    count = min(round(length_s * channel.fs_hz), len(samples))
    if channel.fs_hz < _LOWEST_RATE_HZ or count < 2 * channel.fs_hz:
        return np.empty((0, 0))
    starts = np.linspace(0, len(samples) - count, _EXCERPTS).astype(int)
    rows = np.array([samples[start : start + count] for start in starts])
    rows = rows[np.abs(rows).max(axis=1) < 1e30]
    if not len(rows):
        return _excerpts(channel, length_s / 2)
    return rows[np.diff(rows, axis=1).std(axis=1) > 1e-30]


def _is_two_level(excerpts: Floats) -> bool:
    """Tell a trigger or a beat marker, whose edges are as sharp and regular as complexes."""
    heights = (excerpts - excerpts.min(axis=1, keepdims=True)) / np.ptp(excerpts, axis=1)[:, None]
    return bool(np.median(np.mean(np.abs(heights - 0.5) < 0.4, axis=1)) < 0.005)


def _slopes(channel: Channel) -> Floats:
    excerpts = _excerpts(channel)
    return np.diff(_band(excerpts, channel.fs_hz, 0.6, 8)) if len(excerpts) else excerpts


def _band(rows: Floats, fs_hz: float, low_hz: float, high_hz: float) -> Floats:
    # Joining the ends with a line keeps drift from leaking into every band.
    level = rows - np.linspace(rows[:, 0], rows[:, -1], rows.shape[1], axis=1)
    frequencies_hz = np.fft.rfftfreq(rows.shape[1], 1 / fs_hz)
    kept = (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)
    return np.fft.irfft(np.fft.rfft(level) * kept, rows.shape[1])


def _moment(rows: Floats, order: int) -> float:
    scaled = rows / (rows.std(axis=1, keepdims=True) + 1e-300)
    return float(np.median((scaled**order).mean(axis=1)))
