"""Golden vectors: fixed integer input for each channel, the same on every machine and release."""

import zlib
from typing import Any

import numpy as np

from ..arrays import Words
from ..engines import run_fixed
from ..firmware.chains import LANES, chain_for

_FINGERPRINT_S = 16
_PERIOD_MS = 800
_POLL_MS = 80


def golden_lanes(setup: dict[str, Any], seconds: int) -> Words:
    """Make pulses with noise that end in full-scale swings, one row a lane."""
    if setup["signal"] == "timing":
        return _timing_words(setup, seconds)
    fs_hz = int(setup["fs_hz"])
    index = np.arange(fs_hz * seconds, dtype=np.int64)
    phase_ms = index * 1000 // fs_hz % _PERIOD_MS
    noise = (index * index * 2654435761 >> 13) % 61
    if setup["signal"] == "ecg":
        top = 0xFFFF
        rows = [30_000 + _tent(phase_ms, 200, 30, 12_000) + _tent(phase_ms, 480, 90, 2000) + noise]
    else:
        top = 0x3FFFF
        pulse = _tent(phase_ms, 160, 160, 2400) + _tent(phase_ms, 400, 300, 900)
        rows = [150_000 - pulse + noise, 120_000 - pulse // 2 + noise]
    lanes = np.array(rows, dtype=np.int32)
    last_second = index[-fs_hz:]
    lanes[:, -fs_hz:] = last_second * 12 // fs_hz % 2 * top
    return lanes


def fingerprint(setups: dict[str, dict[str, Any]]) -> int:
    """Sum up how this release's kernels behave, to tell a stream that other kernels made."""
    checksum = 0
    for name, setup in sorted(setups.items()):
        lanes = dict(zip(LANES[name], golden_lanes(setup, _FINGERPRINT_S), strict=True))
        for output in run_fixed(chain_for(setup), lanes).values():
            checksum = zlib.crc32(output.astype("<i4").tobytes(), checksum)
    return checksum


def _tent(phase_ms: np.ndarray, centre_ms: int, half_width_ms: int, height: int) -> np.ndarray:
    return np.maximum(half_width_ms - np.abs(phase_ms - centre_ms), 0) * height // half_width_ms


def _timing_words(setup: dict[str, Any], seconds: int) -> Words:
    """Spell steady blocks of both channels, with a beat of each every period."""
    words = []
    for end_ms in range(_POLL_MS, 1000 * seconds, _POLL_MS):
        for tag, rate_key, beat_ms in ((1, "ecg_fs_hz", 0), (2, "ppg_fs_hz", 4 * _POLL_MS)):
            fs_hz = int(setup[rate_key])
            count = end_ms * fs_hz // 1000 - (end_ms - _POLL_MS) * fs_hz // 1000
            words += [tag << 26 | count, 1000 * end_ms % (1 << 26)]
            if end_ms % _PERIOD_MS == beat_ms:
                words.append(3 << 26 | 16 * fs_hz)
    return np.array([words], dtype=np.int32)
