"""Turn annotated ECGs into rows of features with their true classes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.random import Generator

from ..arguments import RATES_HZ
from ..arrays import Floats
from ..detection import detect_beats
from ..detection.resampling import rate_change, resample
from ..scoring import Labels, score_beats
from .aami import CLASSES, Classes, Q, classes_of
from .chain import TRAINING_DETECTOR, describe_beats
from .splicing import Rhythm, Strip, splice

# From each version of a lead, at most this many of N, S, V, F and Q: no patient may dominate.
_MOST_OF_CLASS = (400, 150, 150, 50, 30)
_SPLICES: tuple[Rhythm, ...] = ("atrial ectopy", *get_args(Rhythm))
_SPLICE_ROUNDS = 3
_CLIPS, _CLIP_S = 40, 10
# These atrial beats look ventricular, and would teach the network to call true V beats S.
_ABERRATED = "a"


@dataclass(frozen=True, eq=False)
class AnnotatedEcg:
    """One patient's leads, all at one rate, and the reference beats."""

    name: str
    leads: tuple[Floats, ...]
    fs_hz: float
    labels: Labels


@dataclass(frozen=True, eq=False)
class Examples:
    """A row of features and a class for each beat. A false detection is a Q."""

    features: Floats
    classes: Classes


def joined(parts: list[Examples]) -> Examples:
    return Examples(
        np.concatenate([part.features for part in parts]),
        np.concatenate([part.classes for part in parts]),
    )


def training_examples(record: AnnotatedEcg, random: Generator) -> Examples:
    """Draw beats from every lead: as recorded, at another speed, in clips and re-timed."""
    parts, change = [], rate_change(record.fs_hz, "ecg")
    for lead in record.leads:
        samples = resample(lead, change)
        for versions in _versions(samples, change.kernel_fs_hz, record.labels, random):
            if versions:
                parts.append(_thinned(joined(versions), random))
    return joined(parts)


def _versions(
    lead: Floats, fs_hz: float, labels: Labels, random: Generator
) -> Iterator[list[Examples]]:
    yield [_detected(lead, fs_hz, labels)]

    speed = np.clip(fs_hz * np.exp(random.uniform(-0.2, 0.2)), *RATES_HZ["ecg"]) / fs_hz
    faster = Labels(labels.times_s / speed, labels.symbols, labels.unscored_s / speed)
    yield [_detected(lead, fs_hz * speed, faster)]

    # Clips teach the first and last beats of a recording, and those before any template.
    length = round(_CLIP_S * fs_hz)
    starts = random.permutation(np.arange(0, len(lead) - length, length))[:_CLIPS]
    yield [_detected(lead[at : at + length], fs_hz, _later(labels, at / fs_hz)) for at in starts]

    strip = Strip(lead, fs_hz, labels.times_s, classes_of(labels.symbols))
    for _ in range(_SPLICE_ROUNDS):
        spliced = (splice(strip, rhythm, random) for rhythm in _SPLICES)
        yield [
            _detected(new.samples, fs_hz, Labels(new.times_s, np.take(CLASSES, new.classes)))
            for new in spliced
            if new
        ]


def _later(labels: Labels, start_s: float) -> Labels:
    inside = (labels.times_s > start_s - 1) & (labels.times_s < start_s + _CLIP_S + 1)
    return Labels(
        labels.times_s[inside] - start_s, labels.symbols[inside], labels.unscored_s - start_s
    )


def _detected(lead: Floats, fs_hz: float, labels: Labels) -> Examples:
    """Describe the beats that the detector finds, as it will in use."""
    times_s = detect_beats(lead, fs_hz, "ecg", detector=TRAINING_DETECTOR).times_s
    score = score_beats(labels, times_s)
    labelled, hits = score.pairs.T
    features = describe_beats(lead, fs_hz, times_s)[np.concatenate([hits, score.false])]
    classes = np.concatenate([classes_of(labels.symbols[labelled]), np.full(len(score.false), Q)])
    usable = ~np.isnan(features[:, 0])
    usable[: len(hits)] &= labels.symbols[labelled] != _ABERRATED
    return Examples(features[usable], classes[usable])


def _thinned(examples: Examples, random: Generator) -> Examples:
    kept = np.concatenate(
        [
            random.permutation(np.flatnonzero(examples.classes == index))[:most]
            for index, most in enumerate(_MOST_OF_CLASS)
        ]
    )
    return Examples(examples.features[kept], examples.classes[kept])
