"""Score PPG beats against ECG beats, after Charlton et al. 2022."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from recordings import DATA

from dicrotic.arrays import Flags, Floats
from dicrotic.beats import Beats
from dicrotic.scoring import match_beats

TOLERANCE_S = 0.15
LAGS_S = np.linspace(-0.2, 1.2, 71)
WHOLE = [(0.0, np.inf)]
# The folder of each row, and the spans in seconds that it scores.
ROWS = {
    "wrist, rest": ("wrist", [(1, 60), (790, 838)]),
    "wrist, walk": ("wrist", [(60, 180), (370, 480), (670, 780)]),
    "wrist, run": ("wrist", [(190, 360), (490, 660)]),
    "icu": ("icu", WHOLE),
    "cycling": ("cycling", WHOLE),
}


@dataclass(frozen=True)
class Record:
    folder: str
    person: str
    ppg: Floats
    fs_hz: int
    pulse_down: bool
    beats_s: Floats
    unscored_s: Floats

    @property
    def upright(self) -> Floats:
        return -self.ppg if self.pulse_down else self.ppg


@cache
def records() -> list[Record]:
    found = []
    for path in sorted((DATA / "wearable").glob("*/*.npz")):
        file, folder = np.load(path), path.parent.name
        person = path.stem.partition("_")[0] if folder == "cycling" else path.stem
        signal = (file["ppg"].astype(float), int(file["fs_hz"]), bool(file["pulse_down"]))
        found.append(Record(folder, person, *signal, file["beats_s"], file["unscored_s"]))
    return found


def inside(times_s: Floats, spans_s: Floats | list) -> Flags:
    spans = np.reshape(spans_s, (-1, 2))
    return ((times_s[:, None] >= spans[:, 0]) & (times_s[:, None] < spans[:, 1])).any(axis=1)


def best_lag_s(reference_s: Floats, found_s: Floats) -> float:
    """Give the middle one of the lags at which the most reference beats have a detection near."""
    edges = np.r_[found_s, np.inf]
    earliest = LAGS_S[:, None] + reference_s - TOLERANCE_S
    near = (edges[np.searchsorted(edges, earliest)] <= earliest + 2 * TOLERANCE_S).sum(axis=1)
    best = LAGS_S[near == near.max()]
    return float(best[len(best) // 2])


def counts(record: Record, beats: Beats) -> Floats:
    """Count for each row: real beats, found, true, good, good and true, and close intervals."""
    rows = ROWS.values()
    return np.array(
        [_count(record, beats, spans) if of == record.folder else [0] * 6 for of, spans in rows]
    )


def _count(record: Record, beats: Beats, spans_s: list) -> list[int]:
    def scored(times_s: Floats) -> Flags:
        return inside(times_s, spans_s) & ~inside(times_s, record.unscored_s)

    real_s, real = record.beats_s, scored(record.beats_s)
    # Each activity has its own lag, as the pulse arrives sooner in exercise.
    found_s = beats.times_s - best_lag_s(real_s[real], beats.times_s)
    real_at, found_at = match_beats(real_s, found_s, TOLERANCE_S).T
    neighbours = (np.diff(real_at) == 1) & (np.diff(found_at) == 1)
    close = neighbours & (np.abs(np.diff(found_s[found_at] - real_s[real_at])) <= 0.05)
    # A pair is scored or left out as one, by where its real beat lies.
    found_s[found_at] = real_s[real_at]
    found, true = scored(found_s), real[real_at]
    good = found & beats.good
    flags = (real, found, true, good, good[found_at], close & true[1:])
    return [np.count_nonzero(each) for each in flags]


def figures(table: Floats) -> dict[str, Floats]:
    """Turn summed counts into percentages, one for each row."""
    real, found, true, good, true_good, close = table.T
    return {
        "F1 %": 200 * true / (real + found),
        "good that are true %": 100 * true_good / np.maximum(good, 1),
        "true found as good %": 100 * true_good / real,
        "intervals within 50 ms %": 100 * close / real,
    }
