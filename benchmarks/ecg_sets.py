"""The labelled ECG recordings that the detector benchmarks share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from recordings import DATA

from dicrotic.arrays import Floats
from dicrotic.files import read_channel
from dicrotic.scoring import Labels, Score, gross, read_labels, score_beats

# The files, the lead and the seconds to skip.
SETS = {
    "MIT-BIH": ("mitdb/*.hea", "0", 0),
    "NSTDB 6 dB": ("nstdb/11?e06.hea", "0", 300),
    "NSTDB 0 dB": ("nstdb/11?e00.hea", "0", 300),
    "CapnoBase": ("capnobase/*.mat", None, 0),
    "LUDB II": ("ludb/*.hea", "ii", 0),
    "QTDB lead 1": ("qtdb/*.hea", "0", 0),
    "QTDB lead 2": ("qtdb/*.hea", "1", 0),
}


@dataclass(frozen=True)
class Record:
    samples: Floats
    fs_hz: float
    labels: Labels
    skip_s: float

    def score(self, times_s: Floats) -> Score:
        return score_beats(self.labels, times_s, skip_s=self.skip_s)


@cache
def records(name: str) -> list[Record]:
    pattern, lead, skip_s = SETS[name]
    found = []
    for path in sorted(DATA.glob(pattern)):
        _, channel = read_channel(path, lead, "ecg", None)
        # Twelve QTDB records have labels only for the beats whose waves were marked.
        only_marked = path.with_suffix(".q1c").exists() and not path.with_suffix(".atr").exists()
        labels = read_labels(path, lead=lead, annotator="q1c" if only_marked else None)
        found.append(Record(channel.samples, channel.fs_hz, labels, skip_s))
    if not found:
        raise SystemExit(f"No {pattern} in {DATA}; set DICROTIC_DATA to the recordings' folder.")
    return found


def score_set(name: str, detect: Callable[[Floats, float], Floats]) -> Score:
    """Pool a set's records. `detect` gives times in seconds."""
    return gross(record.score(detect(record.samples, record.fs_hz)) for record in records(name))
