"""Run the board's chain over a whole ECG, and read its labels or its features."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..arguments import BLOCK, chain_rate, finite_runs
from ..arrays import Floats, Words
from ..beats import Beats
from ..detection.lanes import to_lanes
from ..detection.resampling import rate_change, resample
from ..engines import FixedChain, run_float
from ..firmware import events
from ..firmware.chains import chain_for
from ..firmware.chains.stage import Stage
from ..firmware.chains.with_classes import beats_stride, feature_stages
from ..reference.packets import FEATURES, packet_starts
from ..scoring.matching import match_beats
from ..words.beats import beat_positions
from .aami import Classes, Q
from .model import Model

# The last value is held this long, by when the chain has given up waiting for another beat.
_FLUSH_S = 7
_SAME_BEAT_S = 0.02
# Its words are fixed for good, so the same records and seed give the same model in any release.
TRAINING_DETECTOR = "compact"


def label_beats(ecg: NDArray, fs_hz: float, found: Beats, model: Model, engine: str) -> Classes:
    """Give the class of each of the default detector's beats: Q in an unusable stretch."""
    times_s, change = found.times_s, rate_change(fs_hz, "ecg")
    if change.needed:
        ecg, fs_hz = resample(ecg, change), change.kernel_fs_hz
    stages = chain_for(_setup(fs_hz) | {"features": ["classes"], "weights": model.weights})
    classes = np.full(len(times_s), Q, dtype=np.intp)
    for beats, marks_s, output in _stretches(ecg, fs_hz, times_s, stages, engine):
        positions, words = beat_positions(output, beats_stride(stages))
        known, same = match_beats(marks_s, positions / fs_hz, _SAME_BEAT_S).T
        classes[beats][known] = (words[same] >> events.LABEL_SHIFT & events.LABEL_MASK) - 1
    classes[~found.usable] = Q
    return classes


def describe_beats(ecg: NDArray, fs_hz: float, times_s: Floats) -> Floats:
    """Give a row of integer features for each of the training detector's beats; NaN if none."""
    setup = _setup(fs_hz) | {"detector": TRAINING_DETECTOR}
    stages = feature_stages(chain_rate(fs_hz, "ecg"), chain_for(setup))
    features = np.full((len(times_s), FEATURES), np.nan)
    for beats, marks_s, output in _stretches(ecg, fs_hz, times_s, stages, "fixed"):
        starts = packet_starts(output[:-FEATURES])
        headers = np.zeros_like(output)
        headers[starts] = output[starts]
        positions, _ = beat_positions(headers, beats_stride(stages))
        known, found = match_beats(marks_s, positions / fs_hz, _SAME_BEAT_S).T
        features[beats][known] = output[starts[found, None] + np.arange(1, FEATURES + 1)]
    return features


def _setup(fs_hz: float) -> dict:
    return {"signal": "ecg", "detector": "default", "fs_hz": chain_rate(fs_hz, "ecg")}


def _stretches(
    ecg: NDArray, fs_hz: float, times_s: Floats, stages: list[Stage], engine: str
) -> Iterator[tuple[slice, Floats, NDArray]]:
    """Run the chain afresh between gaps, as a board does.

    Yield which beats lie in a stretch, their times from its start, and the last stage's output.
    """
    lane = to_lanes(ecg, fs_hz, "ecg")["ecg"]
    for start, end in finite_runs(ecg):
        beats = slice(*np.searchsorted(times_s, np.array([start - 0.5, end]) / fs_hz))
        if beats.start < beats.stop:
            words = np.pad(lane[start:end], (0, round(_FLUSH_S * fs_hz)), mode="edge")
            yield beats, times_s[beats] - start / fs_hz, _last_output(stages, words, engine)


def _last_output(stages: list[Stage], words: Words, engine: str) -> NDArray:
    if engine == "float":
        return run_float(stages, {"ecg": words})[stages[-1].name]
    chain = FixedChain(stages, ("ecg",))
    blocks = (words[start : start + BLOCK] for start in range(0, len(words), BLOCK))
    return np.concatenate([list(chain.outputs([block]))[-1] for block in blocks])
