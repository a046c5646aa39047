"""Beat classes on the MIT-BIH Arrhythmia Database, from our own detected beats.

python benchmarks/classification.py [--data FOLDER] [STUDY ...]

The studies are ds1, ds2, float, carry, qtdb and 5-10-4. Only ds1, which leaves DS1 patients out
in turn, may guide a change: the others look at test patients.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from recordings import DATA
from scipy.signal import resample_poly

import dicrotic
from dicrotic.apps.cli.output import print_table, say
from dicrotic.arrays import Floats
from dicrotic.classification import (
    CLASSES,
    ClassScore,
    Model,
    gross_classes,
    load_model,
    load_perceptron,
    perceptron,
    score_classes,
    training,
)
from dicrotic.classification.chain import label_beats
from dicrotic.classification.examples import Examples, joined
from dicrotic.classification.records import DS1, DS2, read_annotated
from dicrotic.scoring import Labels, read_labels

FS_HZ, QTDB_FS_HZ = 360, 250
# Each holds one or two of the patients with many S beats, and of those with many V beats.
FOLDS = (
    ("101", "106", "122", "209"),
    ("112", "115", "201", "208"),
    ("114", "119", "207", "215", "230"),
    ("118", "124", "203", "205"),
    ("108", "109", "116", "220", "223"),
)
FIGURES = [f"{label} {figure}" for label in "NSVF" for figure in ("Se", "+P", "F1")]
PERCEPTRON_TRAINING_BEATS = 10_000


@dataclass
class Patient:
    name: str
    mlii: Floats
    other_lead: Floats
    labels: Labels


def read_patients(folder: Path, names: Iterable[str]) -> list[Patient]:
    patients = []
    for name in names:
        leads = dicrotic.read(folder / f"{name}.hea").channels
        mlii, other = (lead.samples for lead in sorted(leads, key=lambda lead: lead.name != "MLII"))
        patients.append(Patient(name, mlii, other, read_labels(folder / name)))
    return patients


def score(
    patient: Patient,
    model: Model,
    engine: str = "fixed",
    ecg: Callable[[Patient], Floats] = lambda patient: patient.mlii,
    fs_hz: float = FS_HZ,
) -> ClassScore:
    samples = ecg(patient)
    beats = dicrotic.detect_beats(samples, fs_hz, "ecg", engine=engine)
    classes = label_beats(samples, fs_hz, beats, model, engine)
    return score_classes(patient.labels, beats.times_s, np.take(CLASSES, classes))


def figures(found: ClassScore) -> list[str]:
    kinds = (found.sensitivity_percent, found.positive_predictivity_percent, found.f1_percent)
    values = [kind(label) for label in "NSVF" for kind in kinds] + [found.accuracy_percent]
    return ["-" if np.isnan(value) else f"{value:.1f}" for value in values]


def show(title: str, scores: dict[str, ClassScore]) -> None:
    rows = [(name, *figures(found)) for name, found in scores.items()]
    print_table(rows, ("", *FIGURES, "Accuracy"), title)


def show_in_full(title: str, scores: dict[str, ClassScore]) -> None:
    """Print each record's counts, then the gross matrix and figures."""
    rows = [
        (name, *(cell for k in range(3) for cell in counts(found.confusion, k)))
        for name, found in scores.items()
    ]
    header = [f"{label} {count}" for label in "NSV" for count in ("beats", "right", "false")]
    print_table(rows, ("Record", *header), title)
    total = gross_classes(scores.values())
    matrix = zip((*CLASSES, "false"), *total.confusion.T, strict=True)
    print_table(matrix, ("True", *CLASSES, "missed"), "Confusion matrix")
    show("Gross", {"all": total})


def counts(confusion: np.ndarray, index: int) -> tuple[int, int, int]:
    right = confusion[index, index]
    return confusion[index].sum(), right, confusion[:, index].sum() - right


def ds1_examples(folder: Path) -> dict[str, Examples]:
    return {name: training.draw_examples(read_annotated(folder / f"{name}.hea"), 0) for name in DS1}


def ds1_study(folder: Path) -> None:
    examples, scores = ds1_examples(folder), {}
    for fold in FOLDS:
        others = joined([drawn for name, drawn in examples.items() if name not in fold])
        model = training.rounded(training.fit(others, seed=0))
        scores |= {patient.name: score(patient, model) for patient in read_patients(folder, fold)}
    show_in_full(
        "DS1, each patient by a model that has not seen them", dict(sorted(scores.items()))
    )


def ds2_study(folder: Path) -> None:
    model = load_model()
    scores = {patient.name: score(patient, model) for patient in read_patients(folder, DS2)}
    show_in_full(f"DS2, by the shipped model of {model.size_bytes} bytes", scores)
    del scores["232"]
    show(
        "Without record 232, which has most of the S beats", {"21": gross_classes(scores.values())}
    )


def float_study(folder: Path) -> None:
    """Train again, to have the weights as they were before rounding."""
    started = time.process_time()
    unrounded = training.fit(joined(list(ds1_examples(folder).values())), seed=0)
    model = training.rounded(unrounded)
    same = model.weights == load_model().weights
    say(f"Training took {time.process_time() - started:.0f} s of CPU; as shipped: {same}.")
    patients = read_patients(folder, DS2)
    runs = {"integer": (model, "fixed"), "float, weights unrounded": (unrounded, "float")}
    show(
        "DS2", {name: gross_classes(score(p, *run) for p in patients) for name, run in runs.items()}
    )


def carry_study(folder: Path) -> None:
    def at_rate(fs_hz: int) -> dict:
        return {"ecg": lambda patient: resample_poly(patient.mlii, fs_hz, FS_HZ), "fs_hz": fs_hz}

    changes = {
        "as recorded": {},
        **{f"{fs_hz} Hz": at_rate(fs_hz) for fs_hz in (100, 128, 250, 500, 1000)},
        "inverted": {"ecg": lambda patient: -patient.mlii},
        "gain 0.001, offset 5": {"ecg": lambda patient: patient.mlii / 1000 + 5},
        "32 counts a mV": {"ecg": lambda patient: np.rint(32 * patient.mlii)},
        "the second lead": {"ecg": lambda patient: patient.other_lead},
    }
    patients, scored = read_patients(folder, DS2), partial(score, model=load_model())
    show(
        "DS2, changed",
        {name: gross_classes(scored(p, **how) for p in patients) for name, how in changes.items()},
    )


def qtdb_study(folder: Path) -> None:
    """No record of this set is from MIT-BIH, and none was used to choose the classifier."""
    patients = []
    for labels in sorted(folder.with_name("qtdb").glob("*.atr")):
        header = labels.with_suffix(".hea")
        first, second = (lead.samples for lead in dicrotic.read(header).channels)
        patients.append(Patient(header.stem, first, second, read_labels(header)))
    leads = {"first lead": lambda each: each.mlii, "second lead": lambda each: each.other_lead}
    scored = partial(score, model=load_model(), fs_hz=QTDB_FS_HZ)
    totals = {
        name: gross_classes(scored(p, ecg=ecg) for p in patients) for name, ecg in leads.items()
    }
    beats = zip(CLASSES, totals["first lead"].confusion.sum(axis=1), strict=False)
    show(f"QTDB, {len(patients)} records: " + ", ".join(f"{n} {k}" for k, n in beats), totals)


def perceptron_study(folder: Path) -> None:
    def beats(headers: Iterable[Path]) -> tuple[Floats, np.ndarray]:
        drawn = [perceptron.labelled_durations(read_annotated(header)) for header in headers]
        features, symbols = zip(*drawn, strict=True)
        return np.concatenate(features), np.concatenate(symbols)

    first, second = (beats(folder / f"{name}.hea" for name in names) for names in (DS1, DS2))
    qtdb = beats(each.with_suffix(".hea") for each in folder.with_name("qtdb").glob("*.atr"))
    features, truth = (np.concatenate(pair) for pair in zip(first, second, strict=True))
    learn, test = np.array_split(np.random.default_rng(0).permutation(len(truth)), 2)
    learn = learn[:PERCEPTRON_TRAINING_BEATS]
    mixed = perceptron.fit_rprop(features[learn], truth[learn])
    trials = {
        "other beats of the same patients": (mixed, features[test], truth[test]),
        "DS2, by the shipped weights": (load_perceptron(), *second),
        "QTDB, by the shipped weights": (load_perceptron(), *qtdb),
    }
    rows = []
    for name, (network, inputs, symbols) in trials.items():
        given = network.predict(inputs)
        cells = [np.mean(given == symbols), np.mean(symbols == "N")]
        for symbol in perceptron.SYMBOLS:
            for members in (symbols == symbol, given == symbol):
                cells.append(np.mean((given == symbols)[members]) if members.any() else np.nan)
        rows.append((name, *("-" if np.isnan(cell) else f"{100 * cell:.1f}" for cell in cells)))
    by_class = (f"{symbol} {kind}" for symbol in perceptron.SYMBOLS for kind in ("Se", "+P"))
    print_table(rows, ("Tested on", "Accuracy", "Always N", *by_class), "The 5-10-4 network")


STUDIES = {
    "ds1": ds1_study,
    "ds2": ds2_study,
    "float": float_study,
    "carry": carry_study,
    "qtdb": qtdb_study,
    "5-10-4": perceptron_study,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="all of them by default")
    options = parser.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"there is no study {', '.join(unknown)}")
    for name in options.studies or STUDIES:
        STUDIES[name](options.data / "mitdb")


if __name__ == "__main__":
    main()
