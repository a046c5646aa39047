"""Synthetic ECG with known R peaks, in millivolts."""

import numpy as np

# Each wave is its offset from the R peak, its width and its height.
WAVES = {
    "N": [(-0.17, 0.022, 0.15), (-0.026, 0.009, -0.12), (0, 0.01, 1), (0.027, 0.01, -0.25)],
    "V": [(0, 0.028, 1.4), (0.06, 0.025, -0.5)],
    "P": [(-0.17, 0.022, 0.15)],
}
T_HEIGHTS = {"N": 0.3, "V": -0.5, "P": 0}


def rhythm(bpm, count, kind="N"):
    """Beats of one kind, each with the interval before it. "P" is a P wave that is blocked."""
    return [(kind, 60 / bpm)] * count


def make_ecg(beats, fs_hz=250, noise=0.01, t_gain=1.0, seed=0):
    """Give the samples and the times of the R peaks."""
    random = np.random.default_rng(seed)
    intervals = [interval * random.normal(1, 0.015) for _, interval in beats[1:]]
    times = np.cumsum([0.4, *intervals])
    clock = np.arange(int((times[-1] + 0.4) * fs_hz)) / fs_hz
    samples = random.normal(0, noise, len(clock))
    for (kind, interval), time in zip(beats, times, strict=True):
        near = slice(*np.searchsorted(clock, [time - 0.5, time + 0.8]))
        pace = np.sqrt(min(interval, 1.3))
        t_wave = (0.28 * pace, 0.05 * pace, T_HEIGHTS[kind] * t_gain)
        for offset, width, height in [*WAVES[kind], t_wave]:
            samples[near] += height * np.exp(-0.5 * ((clock[near] - time - offset) / width) ** 2)
    return samples, times[[kind != "P" for kind, _ in beats]]


def adc_words(millivolts, words_per_mv=8000):
    """Give the lane that a board would see."""
    return np.clip(np.rint(32768 + millivolts * words_per_mv), 0, 65535).astype(np.int32)
