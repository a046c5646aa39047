"""Wave limits against the cardiologists' on the LUDB, beside NeuroKit2's, or on the QTDB.

python benchmarks/delineation.py [--data FOLDER] [--half {report,tuning}] [--leads ii ...] [--qtdb]

In numeric order, the 1st, 3rd, 5th... record tuned the rules, and the others are reported.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np
import wfdb
from recordings import DATA

from dicrotic.apps.cli.output import print_table
from dicrotic.arrays import Floats
from dicrotic.delineation import delineate
from dicrotic.files.annotations import BEAT_SYMBOLS
from dicrotic.scoring import match_beats

WAVES = {"P": "p", "QRS": "N", "T": "t"}
POINTS = [(wave, point) for wave in WAVES for point in ("onset", "peak", "end")]
TOLERANCE_S = 0.15
Marks = dict[tuple[str, str], Floats]
"""Times by wave and point."""


@dataclass
class Lead:
    samples: Floats
    fs_hz: float
    marks: Marks


def read_marks(header: Path, annotator: str) -> Marks:
    labels = wfdb.rdann(str(header.with_suffix("")), annotator)
    symbols, times_s = np.array([*labels.symbol, ""]), labels.sample / labels.fs
    symbols[np.isin(symbols, BEAT_SYMBOLS)] = "N"
    marks = {}
    for wave, symbol in WAVES.items():
        peaks = np.flatnonzero(symbols == symbol)
        marks[wave, "onset"] = times_s[peaks[symbols[peaks - 1] == "("] - 1]
        marks[wave, "peak"] = times_s[peaks]
        marks[wave, "end"] = times_s[peaks[symbols[peaks + 1] == ")"] + 1]
    return marks


def read_leads(header: Path, names: list[str] | None) -> Iterator[Lead]:
    record = wfdb.rdrecord(str(header.with_suffix("")))
    for name in names or record.sig_name:
        marks = read_marks(header, name)
        if len(marks["QRS", "peak"]):
            yield Lead(record.p_signal[:, record.sig_name.index(name)], record.fs, marks)


def read_qtdb(header: Path) -> list[Lead]:
    """Give both leads. The cardiologists marked chosen beats once, looking at the two together."""
    record = wfdb.rdrecord(str(header.with_suffix("")))
    marks = read_marks(header, "q1c")
    return [Lead(samples, record.fs, marks) for samples in record.p_signal.T]


def ours(lead: Lead, own_beats: bool = False) -> Marks:
    found = delineate(lead.samples, lead.fs_hz, None if own_beats else lead.marks["QRS", "peak"])
    return {
        (wave, point): getattr(getattr(found, wave.lower()), f"{point}_s") for wave, point in POINTS
    }


def neurokit(lead: Lead, method: str) -> Marks:
    """Clean and delineate as its manual shows. It keeps the QRS peaks that it is given."""
    peaks = np.rint(lead.marks["QRS", "peak"] * lead.fs_hz).astype(int)
    cleaned = neurokit2.ecg_clean(lead.samples, lead.fs_hz)
    _, found = neurokit2.ecg_delineate(cleaned, peaks, lead.fs_hz, method=method)
    names = {"QRS": "R", "onset": "Onsets", "peak": "Peaks", "end": "Offsets"}
    keys = {(w, p): f"ECG_{names.get(w, w)}_{names[p]}" for w, p in POINTS if (w, p) != POINTS[4]}
    return {point: np.array(found[key], dtype=float) / lead.fs_hz for point, key in keys.items()}


def run(method: Callable[[Lead], Marks], leads: list[Lead]) -> tuple[list[Marks], float]:
    """Give the marks of every lead, and the CPU seconds for one."""
    method(leads[0])
    started = time.process_time()
    found = [method(lead) for lead in leads]
    return found, (time.process_time() - started) / len(leads)


def figures(point: tuple[str, str], leads: list[Lead], found: list[Marks]) -> str:
    """Give sensitivity, and the mean and SD of the error, of the marks within 150 ms."""
    if point not in found[0]:
        return "-"
    errors_ms = []
    for lead, marks in zip(leads, found, strict=True):
        true_s, given_s = lead.marks[point], np.sort(marks[point][~np.isnan(marks[point])])
        hit, used = match_beats(true_s, given_s, TOLERANCE_S).T
        errors_ms.extend(1000 * (given_s[used] - true_s[hit]))
    sensitivity = 100 * len(errors_ms) / sum(len(lead.marks[point]) for lead in leads)
    return f"{sensitivity:5.1f} %  {np.mean(errors_ms):+5.1f} ± {np.std(errors_ms):4.1f}"


def absent_p_percent(leads: list[Lead], found: list[Marks]) -> float:
    """Of the inner beats to which the cardiologists gave no P, count those left without one."""
    agreed = []
    for lead, marks in zip(leads, found, strict=True):
        for beat_s in lead.marks["QRS", "peak"][1:]:
            labelled, given = (
                np.any((peaks_s < beat_s) & (peaks_s > beat_s - 0.4))
                for peaks_s in (lead.marks["P", "peak"], marks["P", "peak"])
            )
            if not labelled:
                agreed.append(not given)
    return 100 * float(np.mean(agreed))


def qtdb_study(folder: Path) -> None:
    """Use our own beats, since only some are marked. No lead is chosen by its errors."""
    pairs = [read_qtdb(header) for header in sorted(folder.glob("*.hea"))]
    columns = []
    for leads in map(list, zip(*pairs, strict=True)):
        found = [ours(lead, own_beats=True) for lead in leads]
        columns.append([figures(point, leads, found) for point in POINTS])
    counts = [sum(len(first.marks[point]) for first, _ in pairs) for point in POINTS]
    rows = zip(map(" ".join, POINTS), counts, *columns, strict=True)
    title = f"QTDB, {len(pairs)} records: sensitivity, error mean ± SD in ms"
    print_table(rows, ("", "Marks", "First lead", "Second lead"), title)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--half", choices=("report", "tuning"), default="report")
    parser.add_argument("--leads", nargs="+", help="all twelve by default")
    parser.add_argument("--qtdb", action="store_true", help="score the QT Database instead")
    options = parser.parse_args()
    if options.qtdb:
        qtdb_study(options.data / "qtdb")
        return
    headers = sorted(options.data.glob("ludb/*.hea"), key=lambda header: int(header.stem))
    half = headers[options.half == "report" :: 2]
    leads = [lead for header in half for lead in read_leads(header, options.leads)]
    methods: dict[str, Callable[[Lead], Marks]] = {
        "dicrotic": ours,
        "dicrotic, own beats": partial(ours, own_beats=True),
        "NeuroKit2 (dwt)": partial(neurokit, method="dwt"),
        "NeuroKit2 prominence": partial(neurokit, method="prominence"),
    }
    warnings.simplefilter("ignore")
    found, seconds = zip(*(run(method, leads) for method in methods.values()), strict=True)
    rows = [(" ".join(point), *(figures(point, leads, f) for f in found)) for point in POINTS]
    rows.append(("No P, and none given", *(f"{absent_p_percent(leads, f):.1f} %" for f in found)))
    rows.append(("CPU time", *(f"{1000 * s:.2f} ms, x{s / seconds[0]:.1f}" for s in seconds)))
    title = f"{len(half)} records, {len(leads)} leads: sensitivity, error mean ± SD in ms"
    print_table(rows, ("", *methods), title)


if __name__ == "__main__":
    main()
