"""The default QRS detector under ill treatment, with its latency, its doubts and its scaling."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from ecg_sets import SETS, Record, records
from scipy.signal import resample_poly

from dicrotic import BeatStream, detect_beats
from dicrotic.apps.cli.output import print_table
from dicrotic.comparison.distance import beat_distance
from dicrotic.detection.lanes import to_lanes
from dicrotic.engines import run_fixed
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.scoring import gross
from dicrotic.words.beats import beat_positions

UPSET_EVERY_S = 30
RECOVERY_S = 3


def clock_s(record: Record) -> np.ndarray:
    return np.arange(len(record.samples)) / record.fs_hz


def resampled(record: Record, fs_hz: int) -> Record:
    samples = resample_poly(record.samples, fs_hz, round(record.fs_hz), padtype="edge")
    return replace(record, samples=samples, fs_hz=fs_hz)


def with_hum(record: Record, mains_hz: float, peak_mv: float) -> Record:
    hum = peak_mv * np.sin(2 * np.pi * mains_hz * clock_s(record))
    return replace(record, samples=record.samples + hum)


def upset(record: Record, samples: np.ndarray, length_s: float) -> Record:
    """Swap in samples that are upset every 30 s, unscored from 0.4 s before to 3 s after."""
    starts_s = np.arange(0, clock_s(record)[-1], UPSET_EVERY_S)
    spans_s = np.column_stack([starts_s - 0.4, starts_s + length_s + RECOVERY_S])
    labels = replace(record.labels, unscored_s=np.vstack([record.labels.unscored_s, spans_s]))
    return replace(record, samples=samples, labels=labels)


def with_gain_steps(record: Record) -> Record:
    gains = np.where(clock_s(record) // UPSET_EVERY_S % 2, 10, 1)
    return upset(record, (record.samples - np.median(record.samples)) * gains, 0)


def with_bursts(record: Record) -> Record:
    noise = np.random.default_rng(0).normal(0, 10, len(record.samples))
    return upset(record, record.samples + noise * (clock_s(record) % UPSET_EVERY_S < 2), 2)


TREATMENTS: dict[str, Callable[[Record], Record]] = {
    "as recorded": lambda record: record,
    "inverted": lambda record: replace(record, samples=-record.samples),
    "gain stepping tenfold, scored from 3 s after": with_gain_steps,
    "2 s bursts of 10 mV noise, scored from 3 s after": with_bursts,
    "1 mV of 50 Hz": partial(with_hum, mains_hz=50, peak_mv=1),
    "1 mV of 60 Hz": partial(with_hum, mains_hz=60, peak_mv=1),
    **{
        f"resampled to {fs_hz} Hz": partial(resampled, fs_hz=fs_hz)
        for fs_hz in (100, 128, 149, 199, 250, 500, 1000)
    },
    "128 Hz with 0.3 mV of 50 Hz": lambda record: with_hum(resampled(record, 128), 50, 0.3),
}


def treatment_rows() -> Iterator[list[str]]:
    for name, treat in TREATMENTS.items():
        treated = map(treat, records("MIT-BIH"))
        score = gross(
            each.score(detect_beats(each.samples, each.fs_hz).times_s) for each in treated
        )
        yield [
            name,
            f"{score.sensitivity_percent:.2f}",
            f"{score.positive_predictivity_percent:.2f}",
        ]


def latencies_s(record: Record) -> np.ndarray:
    stages = chain_for({"signal": "ecg", "detector": "default", "fs_hz": round(record.fs_hz)})
    output = run_fixed(stages, to_lanes(record.samples, record.fs_hz, "ecg"))["beats"]
    return (beat_positions(output, 1)[1] & events.AGE_MASK) / events.AGE_STEPS / record.fs_hz


def set_row(name: str) -> list[str]:
    good, is_false, errors_ms = [], [], []
    for record in records(name):
        beats = detect_beats(record.samples, record.fs_hz)
        score = record.score(beats.times_s)
        good += [*beats.good[score.pairs[:, 1]], *beats.good[score.false]]
        is_false += [False] * len(score.pairs) + [True] * len(score.false)
        errors_ms += list(1000 * score.errors_s)
    good, is_false = np.array(good), np.array(is_false)
    delays_s = np.concatenate([latencies_s(record) for record in records(name)])
    figures = (
        *(np.mean(errors_ms), np.std(errors_ms), np.median(np.abs(errors_ms))),
        *(np.median(delays_s), 100 * np.mean(delays_s > 0.5)),
        *(100 * np.mean(~good), 100 * is_false[~good].mean(), 100 * is_false[good].mean()),
    )
    return [name, *(f"{figure:.2f}" for figure in figures)]


def twin_row(name: str) -> list[str]:
    shared = either = 0
    for record in records(name):
        detect = partial(detect_beats, record.samples, record.fs_hz)
        distance = beat_distance(detect().times_s, detect(engine="float").times_s)
        shared += distance.shared
        either += distance.shared + distance.gained + distance.lost
    return [name, f"{100 * shared / either:.3f}"]


def stream_row(half_hours: int) -> list[str]:
    """Stream one record over and over, a minute at a time."""
    record = records("MIT-BIH")[0]
    chunks = np.array_split(record.samples, 30) * half_hours

    def stream() -> float:
        began = time.process_time()
        detector = BeatStream(record.fs_hz, limits=(-5, 5))
        for chunk in chunks:
            detector.push(chunk)
        return time.process_time() - began

    best_s = min(stream() for _ in range(5))
    tracemalloc.start()
    stream()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [f"{half_hours / 2:g}", f"{1000 * best_s:.1f}", f"{peak_bytes / 1000:.0f}"]


if __name__ == "__main__":
    print_table(treatment_rows(), ["MIT-BIH", "Se %", "+P %"])
    timing = ["bias ms", "jitter ms", "median error ms", "median latency s", "over 0.5 s %"]
    doubts = ["doubtful %", "false % of doubtful", "false % of good"]
    print_table(map(set_row, SETS), ["set", *timing, *doubts])
    print_table(map(twin_row, SETS), ["set", "shared with the float twin %"])
    print_table(map(stream_row, (5, 50)), ["hours streamed", "CPU ms", "peak kB"])
