"""Pressure pulses with known shapes, and a tube that carries them to the wrist."""

import numpy as np

from dicrotic.pulse_wave import Pulse, PulsePair

FS_HZ = 128


def bump(times_s, at_s, width_s):
    return np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2)


def aortic(period_s=0.8, late_wave=0.9, height_mmhg=40.0):
    """An early and a late systolic wave, then a run-off."""
    times_s = np.arange(round(period_s * FS_HZ)) / FS_HZ
    wave = sum(
        bump(shifted_s, 0.11, 0.035)
        + late_wave * bump(shifted_s, 0.23, 0.055)
        + 0.4 * bump(shifted_s, 0.42, 0.13)
        for shifted_s in (times_s - period_s, times_s, times_s + period_s)
    )
    return Pulse(80 + height_mmhg * (wave - wave.min()) / np.ptp(wave), FS_HZ, "mmHg")


def through_tube(pulse, delay_s=0.07, reflection=0.5):
    """The pressure at the end of a lossless tube with a resistive load."""
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(len(pulse.samples), 1 / FS_HZ) * delay_s)
    response = (1 + reflection) * turn / (1 + reflection * turn**2)
    outer = np.fft.irfft(np.fft.rfft(pulse.samples) * response, len(pulse.samples))
    return Pulse(outer, FS_HZ, "mmHg")


def tube_pairs(subjects=12, spread=0.0, seed=0):
    """Subjects with their own pulses, whose tubes differ by the share `spread`."""
    rng = np.random.default_rng(seed)
    pairs = []
    for subject in range(subjects):
        central = aortic(*rng.uniform((0.65, 0.5, 30), (1.1, 1.4, 60)))
        tube = np.array([0.07, 0.5]) * (1 + spread * rng.standard_normal(2))
        pairs.append(PulsePair(f"s{subject}", through_tube(central, *tube), central))
    return pairs


def wrist_record(beats=12):
    return np.tile(through_tube(aortic()).samples, beats)
