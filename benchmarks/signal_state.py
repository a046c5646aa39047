"""Print how much of each public set the signal state calls unusable, and what resampling costs."""

import numpy as np
from ecg_sets import records
from recordings import DATA
from scipy.signal import resample_poly

from dicrotic import Beats, detect_beats
from dicrotic.arrays import Floats
from dicrotic.scoring import gross

PAUSE_S = 2.4
# The stress test's noise comes in the first two minutes of every four, from minute 5.
NOISE_FROM_S, NOISE_PERIOD_S = 300, 240


def unusable(beats: Beats, times_s: Floats) -> Floats:
    return ~Beats(times_s, np.ones(len(times_s), dtype=bool), unusable=beats.unusable).usable


def show(name: str, flags: list[Floats]) -> None:
    pooled = np.concatenate(flags)
    print(f"{name}: {100 * pooled.mean():.1f} % ({pooled.sum()} of {len(pooled)})")


def arrhythmias() -> None:
    seconds, ventricular, pauses = [], [], []
    for record in records("MIT-BIH"):
        beats, times_s = detect_beats(record.samples, record.fs_hz), record.labels.times_s
        seconds.append(unusable(beats, np.arange(0.5, len(record.samples) / record.fs_hz)))
        ventricular.append(unusable(beats, times_s[np.array(record.labels.symbols) == "V"]))
        middles_s = (times_s[1:] + times_s[:-1])[np.diff(times_s) > PAUSE_S] / 2
        pauses.append(unusable(beats, middles_s))
    show("MIT-BIH, seconds unusable", seconds)
    show("MIT-BIH, ventricular beats in them", ventricular)
    show(f"MIT-BIH, silences over {PAUSE_S} s in them", pauses)


def noise_stress(name: str) -> None:
    noisy, clean = [], []
    for record in records(name):
        times_s = np.arange(0.5, len(record.samples) / record.fs_hz)
        flags = unusable(detect_beats(record.samples, record.fs_hz), times_s)
        phase_s = (times_s - NOISE_FROM_S) % NOISE_PERIOD_S
        in_noise = (times_s > NOISE_FROM_S) & (phase_s < NOISE_PERIOD_S / 2)
        noisy.append(flags[in_noise])
        clean.append(flags[~in_noise])
    show(f"{name}, noisy seconds unusable", noisy)
    show(f"{name}, clean seconds unusable", clean)


def pulses(name: str) -> None:
    seconds = []
    for path in sorted((DATA / "wearable" / name).glob("*.npz")):
        with np.load(path) as record:
            ppg, fs_hz = record["ppg"], float(record["fs_hz"])
        seconds.append(unusable(detect_beats(ppg, fs_hz, "ppg"), np.arange(0.5, len(ppg) / fs_hz)))
    show(f"PPG, {name}, seconds unusable", seconds)


def resampled(fs_hz: int) -> None:
    scores = []
    for record in records("MIT-BIH"):
        samples = resample_poly(record.samples, fs_hz, round(record.fs_hz), padtype="edge")
        scores.append(record.score(detect_beats(samples, fs_hz).times_s))
    score = gross(scores)
    print(f"MIT-BIH at {fs_hz} Hz: F1 {score.f1_percent:.2f} %, jitter {score.jitter_ms:.1f} ms")


if __name__ == "__main__":
    arrhythmias()
    noise_stress("NSTDB 6 dB")
    for folder in ("cycling", "icu", "wrist"):
        pulses(folder)
    for rate_hz in (50, 360, 2048):
        resampled(rate_hz)
