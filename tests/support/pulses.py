"""Synthetic pulse waves with known peaks, and the lanes that a sensor would make of them."""

import numpy as np

from dicrotic.engines import run_fixed
from dicrotic.scoring import match_beats
from dicrotic.words.beats import beat_positions

FULL_SCALE = 2**18 - 1


def rhythm(bpm, seconds, spread=0.01, seed=0):
    """Give onsets whose intervals swing with breathing and scatter by `spread`."""
    steps = np.arange(2 * round(seconds * bpm / 60) + 4) * 60 / bpm
    scatter = np.random.default_rng(seed).normal(0, spread, len(steps))
    onsets_s = np.cumsum(60 / bpm * np.exp(0.03 * np.sin(1.5 * steps) + scatter)) - 36 / bpm
    return onsets_s[onsets_s < seconds - 0.3]


def pulse_wave(onsets_s, fs_hz, seconds, dicrotic=0.4, heights=1.0):
    """Give an upright wave about 1 high on a breathing baseline, and its systolic peaks."""
    times_s = np.arange(round(seconds * fs_hz)) / fs_hz
    width = min(1.0, np.median(np.diff(onsets_s))) ** 0.5
    wave = 0.2 * np.sin(1.5 * times_s)
    for onset_s, height in zip(onsets_s, np.broadcast_to(heights, len(onsets_s)), strict=True):
        span = slice(*np.searchsorted(times_s, [onset_s, onset_s + 2]))
        since = (times_s[span] - onset_s) / width
        systolic = (since / 0.14) ** 3 * np.exp(3 - 3 * since / 0.14)
        wave[span] += height * (systolic + dicrotic * np.exp(-0.5 * ((since - 0.46) / 0.075) ** 2))
    return wave, onsets_s + 0.14 * width


def light(wave, level=150_000, depth=3000, bits=18):
    """Turn an upright wave into left-justified counts that fall in systole."""
    counts = np.clip(np.rint(level - depth * wave), 0, FULL_SCALE).astype(np.int32)
    return counts >> (18 - bits) << (18 - bits)


def mistakes(peaks_s, found_s, tolerance_s=0.05):
    """Give the times of missed and false beats."""
    pairs = match_beats(peaks_s, found_s, tolerance_s)
    return sorted([*np.delete(peaks_s, pairs[:, 0]), *np.delete(found_s, pairs[:, 1])])


def board_beats(stages, lane, fs_hz, run=run_fixed):
    """Give the times and words of the beats in raw counts, with no scaling by the host."""
    chain = stages({"fs_hz": fs_hz})
    output = run(chain, {"ir": np.pad(lane, (0, fs_hz), "edge")})["beats"]
    positions, words = beat_positions(output, chain[0].decimation)
    inside = positions < len(lane) - 0.15 * fs_hz
    return positions[inside] / fs_hz, words[inside]
