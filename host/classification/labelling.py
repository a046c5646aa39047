"""Detect, label and delineate the beats of an ECG."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_samples
from ..arrays import Floats
from ..beats import Beats
from ..delineation import Delineation, MeanBeat, mean_beat
from ..delineation.waves import delineate_beats
from ..detection import detect_beats
from ..display import Axes, Plottable
from .aami import CLASSES, DESCRIPTIONS
from .chain import label_beats
from .model import Model, load_model
from .model_file import holds_perceptron
from .perceptron import Perceptron, duration_features, load_perceptron

_DESCRIPTIONS = dict(zip(CLASSES, DESCRIPTIONS, strict=True))
_PERCEPTRON_DESCRIPTIONS = {
    "N": "normal",
    "L": "left bundle-branch block",
    "R": "right bundle-branch block",
    **{label: _DESCRIPTIONS[label] for label in "VQ"},
}
_FROM_THE_SINUS_NODE = ("N", "L", "R")


@dataclass(frozen=True, eq=False)
class Classification(Plottable):
    """A label and the waves of every detected beat."""

    beats: Beats
    labels: NDArray[np.str_]
    waves: Delineation
    mean_beats: dict[str, MeanBeat]
    """By label, for each class but Q that has two whole beats or more."""
    classes: dict[str, str] = field(default_factory=_DESCRIPTIONS.copy)
    """The labels that the network can give, and what each means."""

    @property
    def times_s(self) -> Floats:
        return self.beats.times_s

    @property
    def counts(self) -> dict[str, int]:
        return {label: int(np.count_nonzero(self.labels == label)) for label in self.classes}

    @property
    def durations_ms(self) -> dict[str, float | None]:
        """The median durations of the beats that are neither ectopic nor doubtful."""
        chosen = np.isin(self.labels, _FROM_THE_SINUS_NODE) & self.beats.good
        return self.waves.median_durations_ms(chosen)

    def _summary(self) -> Mapping[str, object]:
        durations = {f"{name}_ms": value for name, value in self.durations_ms.items()}
        return {"beats": len(self.beats), **self.counts, **durations, "reason": self.beats.reason}

    def _columns(self) -> Mapping[str, Any]:
        durations = {f"{name}_ms": values for name, values in self.waves.durations_ms.items()}
        return {"time_s": self.times_s, "label": self.labels, "good": self.beats.good, **durations}

    def _draw(self, axes: Axes) -> None:
        """Draw the interval before each beat, by the beat's class."""
        times_s, intervals_ms = self.times_s[1:], 1000 * self.beats.intervals_s
        for label in self.classes:
            members = self.labels[1:] == label
            axes.plot(times_s[members], intervals_ms[members], ".", markersize=3, label=label)
        axes.set(xlabel="Time, s", ylabel="Interval before the beat, ms")
        axes.legend(loc="upper right")


def classify(
    samples: ArrayLike,
    fs_hz: float,
    *,
    model: Model | Perceptron | None = None,
    engine: str = "fixed",
) -> Classification:
    """Label each beat of one ECG lead as N, S, V, F or Q; with a `Perceptron`, N, L, R, V or Q.

    The samples may have any unit, offset and polarity. NaN marks a gap, after which the patient's
    normal beat is learnt afresh. A beat in an unusable stretch is Q, and has no waves. `engine`
    is "fixed" for the board's kernels or "float".
    """
    beats = detect_beats(samples, fs_hz, "ecg", engine=engine)
    ecg = as_samples(samples)
    waves = delineate_beats(ecg, fs_hz, beats)
    if isinstance(model, Perceptron):
        classes = _PERCEPTRON_DESCRIPTIONS
        labels = np.where(waves.qrs.present, model.predict(duration_features(waves)), "Q")
    else:
        classes = _DESCRIPTIONS
        labels = np.array(CLASSES)[label_beats(ecg, fs_hz, beats, model or load_model(), engine)]
    known_s = beats.intervals_s[np.isfinite(beats.intervals_s)]
    rr_s = float(np.median(known_s)) if len(known_s) else None
    means = {
        label: mean
        for label in classes
        if label != "Q" and (mean := mean_beat(ecg, fs_hz, beats.times_s[labels == label], rr_s))
    }
    return Classification(beats, labels, waves, means, dict(classes))


def load_network(path: str | os.PathLike[str] | None, network: str = "") -> Model | Perceptron:
    """Read a model file of either kind, or the shipped weights of the `network` that is named."""
    if network == "5-10-4" or (not network and path is not None and holds_perceptron(path)):
        return load_perceptron(path)
    return load_model(path)


def notice(shipped: bool = True, model: Model | Perceptron | None = None) -> str:
    """Say, for showing beside labels, what they were and were not validated on."""
    if not shipped:
        return "Not a medical device. Your own model's labels have no published validation."
    if isinstance(model, Perceptron):
        return (
            "Not a medical device. On new patients of the MIT-BIH Arrhythmia Database the 5-10-4 "
            "network is little better than calling every beat normal, and misses most "
            "bundle-branch blocks."
        )
    return (
        "Not a medical device. The labels were tested on the MIT-BIH Arrhythmia and QT databases "
        "(adults), not on paced hearts, children or any board's own recordings."
    )
