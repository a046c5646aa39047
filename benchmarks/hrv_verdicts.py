"""The rhythm check against rhythm labels, stress bands in the healthy, and 60 s against 120 s.

python benchmarks/hrv_verdicts.py [--data FOLDER] [rhythm] [stress] [duration]
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from recordings import DATA

import dicrotic
from dicrotic.arrays import Floats
from dicrotic.classification.records import DS1
from dicrotic.detection import channel_beats
from dicrotic.files.annotations import BEAT_SYMBOLS, load_annotations
from dicrotic.hrv import assess_rhythm
from dicrotic.scoring import read_labels

RHYTHMS = ("AFIB", "AFL", "B", "T", "N")
EXCERPT_HOURS = (1, 5, 9, 13, 16)
# The mean absolute and root mean square differences that the score's author found.
PUBLISHED_DIFFERENCES = {
    "hrv.rmssd_ms": (22.69, 29.76),
    "hrv.sdnn_ms": (10.01, 14.21),
    "hrv.pnn50_percent": (14.59, 17.97),
    "hrv.amo_percent": (9.53, 13.03),
    "hrv.medsd_ms": (23.02, 30.28),
    "stress.percent": (11.51, 15.46),
}


def labelled_rhythms(path: Path) -> tuple[Floats, np.ndarray]:
    """Give an annotation file's beat times, and the rhythm in which each interval ends."""
    marks = load_annotations(path)
    times_s, symbols = marks.sample / marks.fs, np.array(marks.symbol)
    beats_s, changes = times_s[np.isin(symbols, BEAT_SYMBOLS)], symbols == "+"
    names = np.array([note.strip("(\0") for note in marks.aux_note])[changes]
    return beats_s, names[np.searchsorted(times_s[changes], beats_s[1:], side="right") - 1]


def healthy_days(data: Path) -> list[Floats]:
    """Read nsr2db, less each file's first line, which is the time to the first beat."""
    return [np.loadtxt(path)[1:] for path in sorted(data.glob("nsr2db_rr/*.gz"))]


def rhythm_study(data: Path) -> None:
    """Print the share of each rhythm's time that is called irregular."""
    paths = sorted(data.glob("mitdb/*.atr"))
    for title, in_ds1 in (("DS1", True), ("the rest of mitdb", False)):
        seconds: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        flagged = []
        for path in (path for path in paths if (path.stem in DS1) == in_ds1):
            beats_s, names = labelled_rhythms(path)
            intervals_s = np.diff(beats_s)
            found = assess_rhythm(intervals_s, beats_s[1:])
            assert found
            inside = np.searchsorted(found.spans_s.ravel(), beats_s[1:] - intervals_s / 2) % 2 == 1
            for name in RHYTHMS:
                own = names == name
                seconds[name] += intervals_s[own & inside].sum(), intervals_s[own].sum()
            flagged += [path.stem] * found.irregular
        shares = (
            f"{k} {100 * a / b:.1f} % of {b / 60:.0f} min" for k, (a, b) in seconds.items() if b
        )
        print(f"{title}: {', '.join(shares)}; irregular records: {' '.join(flagged)}")
    labelled = (np.diff(np.unique(read_labels(it).times_s)) for it in data.glob("nsrdb/*.hea"))
    for name, days in (("nsr2db", healthy_days(data)), ("nsrdb", list(labelled))):
        results = [each for each in map(assess_rhythm, days) if each]
        percents = [each.irregular_percent for each in results]
        print(
            f"{name}: {sum(each.irregular for each in results)} of {len(days)} days irregular; "
            f"{np.mean(percents):.2f} % of the time, at most {max(percents):.1f} %"
        )


def stress_study(data: Path) -> None:
    """Print the bands of 2 min excerpts from healthy people going about their day."""
    bands: Counter[tuple[bool, str]] = Counter()
    for day in healthy_days(data):
        for hour in EXCERPT_HOURS:
            recording = dicrotic.Recording("day", rr_s=day)
            result = dicrotic.analyze(recording, start_s=3600 * hour, end_s=3600 * hour + 120)
            if result.stress:
                bands[result.stress.applies, result.stress.band] += 1
    print("Excerpts by (applies, band):", dict(sorted(bands.items())))


def duration_study(data: Path) -> None:
    """Print how a 60 s measurement differs from the 120 s one that follows it, and from itself."""
    for pattern in ("capnobase/*.mat", "bidmc/*Signals.csv.gz"):
        triples = []
        for path in sorted(data.glob(pattern)):
            ppg = dicrotic.read(path).select(signal="ppg")
            beats = channel_beats(ppg)
            for start_s in range(0, int(ppg.duration_s) - 179, 180):
                protocols = ((start_s, 60), (start_s + 60, 120), (start_s + 60, 60))
                found = [dicrotic.analyze(beats, start_s=at, protocol_s=s) for at, s in protocols]
                if all(each.stress for each in found):
                    triples.append([each.to_frame().iloc[0] for each in found])
        same = sum(short["stress.band"] == long["stress.band"] for short, long, _ in triples)
        print(f"{pattern}: {len(triples)} pairs, {same} with the same band. MAE / RMSE:")
        for key, published in PUBLISHED_DIFFERENCES.items():
            before, long, within = np.array([[it[key] for it in each] for each in triples]).T
            cells = (
                f"{np.abs(short - long).mean():.1f} / {np.sqrt(np.mean((short - long) ** 2)):.1f}"
                for short in (before, within)
            )
            print(
                f"  {key}, median {np.median(long):.1f}:",
                "{}; own first half {};".format(*cells),
                end=" ",
            )
            print("published {} / {}".format(*published))


def main() -> None:
    """Run the studies that are named, or all."""
    studies = {"rhythm": rhythm_study, "stress": stress_study, "duration": duration_study}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("studies", nargs="*", help=", ".join(studies))
    arguments = parser.parse_args()
    if not arguments.data.is_dir() or not set(arguments.studies) <= set(studies):
        parser.error(f"give a --data folder that exists, and any of {', '.join(studies)}")
    for name in arguments.studies or studies:
        studies[name](arguments.data)


if __name__ == "__main__":
    main()
