"""Natural time on day-long series: the groups, false alarms, sudden death, noise and speed.

    python benchmarks/natural_time.py [--data FOLDER] [--repeats 10]

The series are PhysioNet's nsr2db, nsrdb, chf2db and sddb, with their ectopic beats left in.
"""

import argparse
import re
import time
import timeit
from collections import Counter
from pathlib import Path

import numpy as np
from recordings import DATA

import dicrotic
from dicrotic import natural_time
from dicrotic.analysis import analyze, compare_groups
from dicrotic.arrays import Floats
from dicrotic.scoring import read_labels

NOISE_MS = (1, 5, 25, 50)
SHORTEST_NOISY_INTERVAL_S = 0.001
# The first hour holds the fitting of the recorder.
EXCERPT_S = (3600, 4800)
# Varotsos et al. (Appl Phys Lett 91:064106, 2007): the greatest ΔS13 and its seconds before
# fibrillation, the least and its seconds, and the seconds of record before fibrillation.
PUBLISHED_EXTREMES = {
    30: (0.0129, 28150.65, -0.0107, 6000.90, 28470.75),
    31: (0.0182, 1497.47, -0.0174, 1492.78, 49341.89),
    32: (0.0069, 59754.38, -0.0047, 59746.80, 60315.61),
    33: (0.0168, 3021.60, -0.0237, 11212.63, 17176.40),
    34: (0.0102, 10642.46, -0.0097, 7408.24, 23743.42),
    35: (0.0214, 22674.56, -0.0220, 7872.32, 86398.19),
    36: (0.0218, 5603.68, -0.0197, 5598.33, 68338.58),
    37: (0.0355, 5361.32, -0.0569, 5370.84, 5470.82),
    41: (0.0240, 3303.27, -0.0212, 3060.47, 10762.66),
    44: (0.0146, 7993.19, -0.0123, 34421.23, 70723.33),
    45: (0.0157, 62992.88, -0.0145, 62985.09, 65354.88),
    46: (0.0184, 13.38, -0.0166, 5244.22, 13304.91),
    47: (0.0241, 13282.90, -0.0230, 8481.94, 22378.26),
    48: (0.0146, 8921.66, -0.0150, 8930.64, 8978.57),
    49: (0.0145, 5677.80, -0.0140, 1805.06, 84528.44),
    50: (0.0353, 1349.73, -0.0347, 4349.58, 42339.39),
    51: (0.0151, 53067.89, -0.0161, 1957.63, 82701.48),
    52: (0.0293, 2552.97, -0.0252, 2567.82, 9158.85),
}


def load(folder: Path) -> list[Floats]:
    """Read each series, less its first line, which is the time to the first beat."""
    return [np.loadtxt(path)[1:] for path in sorted(folder.glob("*.gz"))]


def lambdas(intervals_s: Floats) -> Floats:
    """Give Λ7 and Λ49."""
    found = natural_time.measure_natural_time(intervals_s, scales=())
    return np.array([found.lambda7, found.lambda49])


def database_study(healthy: list[Floats], failing: list[Floats]) -> None:
    """Print how well each measure and each rule parts the groups."""
    groups = {"nsr2db": healthy, "chf2db": failing}
    values = {name: np.array([lambdas(each) for each in group]) for name, group in groups.items()}
    for column, measure in enumerate(("Λ7", "Λ49")):
        columns = [each[:, column] for each in values.values()]
        medians = " against ".join(f"{np.median(each):.2f}" for each in columns)
        auc = compare_groups(*columns).roc.auc
        print(f"{measure}: median {medians}, AUC {auc:.3f}")
    for name, points in values.items():
        patients = natural_time.svm_says_patient(*points.T, "ecg")
        labels = {
            "thresholds": [natural_time.threshold_label(*point, "ecg") for point in points],
            "SVM": ["CHF" if patient else "H" for patient in patients],
            "Sarlis": [natural_time.sarlis_label(*point) for point in points],
        }
        for rule, given in labels.items():
            print(f"{name}, {len(points)} records, {rule}: {dict(sorted(Counter(given).items()))}")


def beats_before_onset_s(header: Path) -> Floats:
    """Give a record's beats up to fibrillation, audited where there are such."""
    audited = header.with_suffix(".atr").exists()
    times_s = np.unique(read_labels(header, annotator="atr" if audited else "ari").times_s)
    found = re.search(r"vfon: (\d+):(\d+):(\d+)", header.read_text("utf-8"))
    onset_s = float(np.dot([3600, 60, 1], [*map(int, found.groups())])) if found else times_s[-1]
    return times_s[times_s <= onset_s]


def patient_extremes(data: Path, record: int) -> tuple[float, float, float, float]:
    """Give a row of the published table, with times counted back from the table's own end.

    That end is the header's onset, to a few seconds, except that the table cuts record 35 at 24 h.
    """
    times_s = beats_before_onset_s(data / "sddb" / f"{record}.hea")
    end_s = PUBLISHED_EXTREMES[record][4]
    found = natural_time.delta_s_extremes(np.diff(times_s), 13, times_s[1:])
    return found.max_delta_s, end_s - found.max_time_s, found.min_delta_s, end_s - found.min_time_s


def sudden_death_study(data: Path) -> None:
    """Print the extremes beside the published ones, and the three-way rule on two more sets."""
    for record, published in PUBLISHED_EXTREMES.items():
        found = patient_extremes(data, record)
        print(record, "{:.4f} {:.0f} s, {:.4f} {:.0f} s; published".format(*found), published[:4])
    patients = (data / "sddb" / f"{record}.hea" for record in PUBLISHED_EXTREMES)
    for name, headers in (("sddb", patients), ("nsrdb", sorted(data.glob("nsrdb/*.hea")))):
        points = [lambdas(np.diff(beats_before_onset_s(header))) for header in headers]
        given = Counter(natural_time.sarlis_label(*point) for point in points)
        print(f"{name}, {len(points)} records, Sarlis: {dict(sorted(given.items()))}")


def false_alarms(healthy: list[Floats], span_s: tuple[float, float]) -> dict[str, dict[str, int]]:
    """Count the healthy people whom each rule flags, by the signal whose limits it uses."""
    ends_s = map(np.cumsum, healthy)
    measured = [
        natural_time.measure_natural_time(series[(ends > span_s[0]) & (ends <= span_s[1])], ())
        for series, ends in zip(healthy, ends_s, strict=True)
    ]
    counts = {}
    for signal in ("ecg", "ppg"):
        plain, by_svm = (
            [natural_time.research_labels(each, signal, svm) for each in measured]
            for svm in (False, True)
        )
        given = {
            "thresholds": [each.thresholds for each in plain],
            "svm": [each.svm for each in by_svm],
            "sarlis": [each.sarlis for each in plain],
            "region": [each.in_sudden_death_region for each in plain],
            "svm_region": [each.in_sudden_death_region for each in by_svm],
        }
        counts[signal] = {
            rule: sum(label not in ("H", False) for label in labels)
            for rule, labels in given.items()
            if None not in labels
        }
    return counts


def noise_study(group: list[Floats], repeats: int) -> None:
    """Print the RMS change in Λ over the repeats, as the median and the mean of the records."""
    generator = np.random.default_rng(0)
    clean = np.array([lambdas(series) for series in group])
    for noise_ms in NOISE_MS:
        noisy = [
            [lambdas(with_noise(series, noise_ms, generator)) for series in group]
            for _ in range(repeats)
        ]
        errors = np.sqrt(np.mean((np.array(noisy) - clean) ** 2, axis=0))
        cells = (
            f"{name} median {np.median(error):.4f} ({np.median(100 * error / value):.2f} %), "
            f"mean {error.mean():.4f}"
            for name, error, value in zip(("Λ7", "Λ49"), errors.T, clean.T, strict=True)
        )
        print(f"noise {noise_ms} ms: {'; '.join(cells)}")


def with_noise(series: Floats, noise_ms: float, generator: np.random.Generator) -> Floats:
    """Add Gaussian noise to each interval."""
    noisy = series + generator.normal(0, noise_ms / 1000, len(series))
    return np.maximum(noisy, SHORTEST_NOISY_INTERVAL_S)


def svm_study() -> None:
    """Print both accuracies on the thesis's cohort."""
    for signal in ("ppg", "ecg"):
        print(f"{signal}: {natural_time.svm_accuracy(signal)}")


def timing(series: Floats) -> None:
    """Print the best CPU time of five runs."""
    jobs = {
        "natural time": lambda: natural_time.measure_natural_time(series),
        "the whole analysis": lambda: analyze(dicrotic.Recording("day", rr_s=series)),
    }
    for name, job in jobs.items():
        best_s = min(timeit.repeat(job, timer=time.process_time, number=1, repeat=5))
        print(f"{name}: {best_s:.3f} s for {len(series)} intervals")


def main() -> None:
    """Run the studies."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--repeats", type=int, default=10)
    arguments = parser.parse_args()
    healthy, failing = (load(arguments.data / name) for name in ("nsr2db_rr", "chf2db_rr"))
    if not healthy or not failing:
        parser.error(f"{arguments.data} lacks nsr2db_rr or chf2db_rr")
    database_study(healthy, failing)
    print("False alarms in 20 min:", false_alarms(healthy, EXCERPT_S))
    print("False alarms in a day:", false_alarms(healthy, (0, np.inf)))
    sudden_death_study(arguments.data)
    svm_study()
    timing(max(healthy, key=len))
    if arguments.repeats:
        noise_study(failing, arguments.repeats)


if __name__ == "__main__":
    main()
