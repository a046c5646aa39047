"""Natural time on day-long series: the two groups, added noise, the SVM and the speed.

    python benchmarks/natural_time.py [--data FOLDER] [--repeats 10]

The series are PhysioNet's nsr2db and chf2db, with their ectopic beats left in.
"""

import argparse
import time
import timeit
from collections import Counter
from pathlib import Path

import numpy as np
from recordings import DATA
from sklearn.metrics import roc_auc_score

import dicrotic
from dicrotic import natural_time
from dicrotic.analysis import analyze
from dicrotic.arrays import Floats

NOISE_MS = (1, 5, 25, 50)
SHORTEST_NOISY_INTERVAL_S = 0.001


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
    is_healthy = [True] * len(healthy) + [False] * len(failing)
    for column, measure in enumerate(("Λ7", "Λ49")):
        columns = [each[:, column] for each in values.values()]
        medians = " against ".join(f"{np.median(each):.2f}" for each in columns)
        auc = roc_auc_score(is_healthy, np.concatenate(columns))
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
    """Run the four studies."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--repeats", type=int, default=10)
    arguments = parser.parse_args()
    healthy, failing = (load(arguments.data / name) for name in ("nsr2db_rr", "chf2db_rr"))
    if not healthy or not failing:
        parser.error(f"{arguments.data} lacks nsr2db_rr or chf2db_rr")
    database_study(healthy, failing)
    svm_study()
    timing(max(healthy, key=len))
    noise_study(failing, arguments.repeats)


if __name__ == "__main__":
    main()
