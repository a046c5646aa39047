"""Logs as people save them, made of irregular heartbeats so that no two stretches are alike."""

import numpy as np


def clock(seconds, digits=3):
    minutes, seconds = divmod(round(seconds % 86_400, digits), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:0{digits + 3}.{digits}f}"


def _bumps(fs_hz, seconds, shape):
    times_s = np.arange(round(seconds * fs_hz)) / fs_hz
    beats_s = np.cumsum(0.83 + 0.04 * np.sin(1.3 * np.arange(seconds * 1.3 + 2))) - 0.5
    since_s = times_s - beats_s[np.searchsorted(beats_s, times_s - 0.55)]
    return sum(high * np.exp(-0.5 * ((since_s - at) / wide) ** 2) for at, wide, high in shape)


def light(fs_hz, seconds=20, level=90_000, seed=0):
    """Raw counts with noise and drift."""
    pulse = _bumps(fs_hz, seconds, [(0, 0.06, 0.75), (0.1, 0.1, 0.5), (0.3, 0.1, 0.3)])
    noise = np.random.default_rng(seed).normal(0, 5, len(pulse))
    drift = 200 * np.sin(0.9 * np.arange(len(pulse)) / fs_hz)
    return np.round(level * (1 - 0.01 * pulse) + drift + noise).astype(int)


def microvolts(fs_hz, seconds=20, seed=0):
    """An ECG with noise."""
    wave = _bumps(fs_hz, seconds, [(-0.17, 0.025, 0.1), (0, 0.011, 1), (0.26, 0.045, 0.25)])
    return np.round(1000 * wave + np.random.default_rng(seed).normal(0, 10, len(wave))).astype(int)
