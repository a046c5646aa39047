"""Twenty seconds of simple waveforms at 75 bpm, for tests of files."""

import numpy as np

SECONDS = 20


def _bump(fs_hz, at_s, width_s):
    phase_s = (np.arange(round(SECONDS * fs_hz)) / fs_hz - at_s + 0.4) % 0.8 - 0.4
    return np.exp(-0.5 * (phase_s / width_s) ** 2)


def ecg_mv(fs_hz):
    """In steps of 5 µV."""
    wave = _bump(fs_hz, 0.4, 0.012) + 0.25 * _bump(fs_hz, 0.65, 0.04) - 0.1
    return np.round(200 * wave) / 200


def pulse(fs_hz):
    """Upright, from 0 to about 1."""
    return 0.8 * _bump(fs_hz, 0.3, 0.06) + 0.5 * _bump(fs_hz, 0.46, 0.12)


def raw_counts(fs_hz):
    """Reflectance: a small dip in a high level."""
    return np.round(100_000 - 1000 * pulse(fs_hz))
