"""Detect, label and delineate the beats of an ECG."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_samples
from ..arrays import Floats
from ..beats import Beats
from ..delineation import Delineation, MeanBeat, delineate, mean_beat
from ..detection import detect_beats
from .aami import CLASSES
from .chain import label_beats
from .model import Model, shipped_model


@dataclass(frozen=True, eq=False)
class Classification:
    """A label and the waves of every detected beat."""

    beats: Beats
    labels: NDArray[np.str_]
    waves: Delineation
    mean_beats: dict[str, MeanBeat]
    """By label, for the classes N to F that have two whole beats or more."""

    @property
    def times_s(self) -> Floats:
        return self.beats.times_s

    @property
    def counts(self) -> dict[str, int]:
        return {label: int(np.count_nonzero(self.labels == label)) for label in CLASSES}

    @property
    def durations_ms(self) -> dict[str, float | None]:
        """The median durations of the normal beats that are not doubtful."""
        return self.waves.median_durations_ms((self.labels == "N") & self.beats.good)


def classify(
    samples: ArrayLike, fs_hz: float, *, model: Model | None = None, engine: str = "fixed"
) -> Classification:
    """Label each beat of one ECG lead (100 to 1000 Hz) as N, S, V, F or Q.

    The samples may have any unit, offset and polarity. NaN marks a gap, after which the patient's
    normal beat is learnt afresh. `engine` is "fixed" for the board's kernels or "float".
    """
    ecg = as_samples(samples)
    beats = detect_beats(ecg, fs_hz, "ecg", engine=engine)
    classes = label_beats(ecg, fs_hz, beats.times_s, model or shipped_model(), engine)
    labels = np.array(CLASSES)[classes]
    rr_s = float(np.median(np.diff(beats.times_s))) if len(beats) > 1 else None
    means = {
        label: mean_beat(ecg, fs_hz, beats.times_s[labels == label], rr_s) for label in CLASSES[:-1]
    }
    waves = delineate(ecg, fs_hz, beats.times_s)
    return Classification(beats, labels, waves, {key: mean for key, mean in means.items() if mean})


def notice(shipped: bool = True) -> str:
    """Say, for showing beside labels, what they were and were not validated on."""
    if not shipped:
        return "Not a medical device. Your own model's labels have no published validation."
    return (
        "Not a medical device. The labels were tested on the MIT-BIH Arrhythmia Database (adults, "
        "lead MLII), not on paced hearts, children or any board's own recordings."
    )
