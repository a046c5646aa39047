"""Interval series with known properties."""

import numpy as np


def sinusoids(seconds, *waves, mean_s=0.8, noise_s=0.0, seed=0):
    """Give intervals that follow (frequency in Hz, amplitude in s) waves at their end times."""
    generator = np.random.default_rng(seed)
    time_s, intervals = 0.0, []
    while time_s < seconds:
        interval = mean_s
        for _ in range(4):
            phases = [(2 * np.pi * hz * (time_s + interval), size) for hz, size in waves]
            interval = mean_s + sum(size * np.sin(phase) for phase, size in phases)
        intervals.append(interval + generator.normal(0, noise_s))
        time_s += intervals[-1]
    return np.array(intervals)


def resting(seconds, seed=0):
    """Give a resting rhythm in whole milliseconds, as a chest strap would."""
    return sinusoids(seconds, (0.1, 0.03), (0.27, 0.025), noise_s=0.012, seed=seed).round(3)


def fibrillating(seconds, mean_s=0.7, seed=0):
    """Give independent intervals with the spread of atrial fibrillation."""
    return mean_s * np.random.default_rng(seed).lognormal(0, 0.2, round(seconds / mean_s))
