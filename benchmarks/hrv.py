"""The default cleaning against beat labels, PPG against ECG, and the board against float.

python benchmarks/hrv.py [--data FOLDER]
"""

import argparse
from pathlib import Path

import numpy as np
from recordings import DATA

import dicrotic
from dicrotic.analysis import analyze
from dicrotic.comparison.board_hrv import compare_hrv
from dicrotic.hrv import clean_intervals
from dicrotic.reference import time_domain
from dicrotic.scoring import read_labels

# MIT-BIH records with pacing, atrial fibrillation or flutter: their "normal" beats are not sinus.
NOT_SINUS = (102, 104, 107, 201, 202, 203, 210, 217, 219, 221, 222)
SINUS_SYMBOLS = ("N", "L", "R")
FREQUENT_ECTOPY_SHARE = 0.1


def cleaning_counts(header: Path) -> tuple[float, ...]:
    """Clean a record's labelled beat times, without the labels, and score it against them."""
    labels = read_labels(header)
    intervals_s = np.diff(labels.times_s)
    sinus = np.isin(labels.symbols, SINUS_SYMBOLS)
    normal = sinus[1:] & sinus[:-1]
    kept = clean_intervals(intervals_s).kept
    true, cleaned, raw = (
        time_domain.rmssd(np.where(chosen, intervals_s, np.nan)) for chosen in (normal, kept, True)
    )
    counts = map(np.sum, (normal, normal & kept, ~normal, ~normal & ~kept))
    return (*counts, abs(cleaned / true - 1), abs(raw / true - 1))


def cleaning_study(data: Path) -> None:
    """Print the shares kept and rejected, and the error that remains in RMSSD."""
    headers = [path for path in data.glob("mitdb/*.hea") if int(path.stem) not in NOT_SINUS]
    rows = np.array([cleaning_counts(header) for header in headers])
    frequent = rows[:, 2] > FREQUENT_ECTOPY_SHARE * (rows[:, 0] + rows[:, 2])
    for name, group in (("occasional", rows[~frequent]), ("frequent", rows[frequent])):
        normal, kept, other, rejected = group[:, :4].sum(axis=0)
        cleaned, raw = 100 * np.median(group[:, 4:], axis=0)
        print(
            f"{len(group)} records with {name} ectopy: {100 * kept / normal:.2f} % of normal "
            f"intervals kept, {100 * rejected / other:.1f} % of others rejected; "
            f"median RMSSD error {cleaned:.1f} %, or {raw:.1f} % uncleaned"
        )


def agreement_study(data: Path) -> None:
    """Print the Bland-Altman figures of each data set that has both signals."""
    for pattern in ("capnobase/*.mat", "bidmc/*Signals.csv.gz"):
        results = [analyze(dicrotic.read(path)).agreement for path in sorted(data.glob(pattern))]
        found = [each for each in results if each]
        sds_ms = [each.sd_ms for each in found]
        print(
            f"{pattern}: {len(found)} of {len(results)} records, "
            f"{sum(each.pairs for each in found)} pairs, "
            f"largest bias {max(abs(each.bias_ms) for each in found):.2f} ms, "
            f"median SD {np.median(sds_ms):.1f} ms ({min(sds_ms):.1f} to {max(sds_ms):.1f})"
        )


def device_study(data: Path) -> None:
    """Print the largest difference from float in any report."""
    for pattern, signal in (("mitdb/*.hea", "ecg"), ("capnobase/*.mat", "ppg")):
        found = [compare_hrv(dicrotic.read(p).select(signal=signal)) for p in data.glob(pattern)]
        reported = [each.measures for each in found if each.measures]
        worst = ", ".join(
            f"{name} {max(each[name].largest_difference for each in reported):.2f}"
            for name in reported[0]
        )
        print(f"{pattern}: {sum(each.reports for each in found)} reports; {worst}")


def main() -> None:
    """Run the three studies."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    data = parser.parse_args().data
    if not all((data / name).is_dir() for name in ("mitdb", "capnobase", "bidmc")):
        parser.error(f"{data} lacks mitdb, capnobase or bidmc")
    cleaning_study(data)
    agreement_study(data)
    device_study(data)


if __name__ == "__main__":
    main()
