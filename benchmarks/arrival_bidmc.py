"""Do PAT, IF1 and IF2 vary as blood pressure does? On the BIDMC records with arterial pressure.

python benchmarks/arrival_bidmc.py DATA_FOLDER

The patients follow no protocol, so each 8 min is cut into four intervals, the first the reference.
"""

import sys
from pathlib import Path

import dicrotic
from dicrotic.analysis import Options, analyze
from dicrotic.arrival import Interval, IntervalIndices, agreement_table
from dicrotic.arrival.surrogates import SURROGATES

INTERVALS = tuple(Interval(f"{n + 1}", 120 * n, 120 * (n + 1)) for n in range(4))


def measure(path: Path) -> IntervalIndices | None:
    """Print one record's medians and give its indices, if it has a pressure channel."""
    recording = dicrotic.read(path)
    if not any(channel.signal == "pressure" for channel in recording.channels):
        return None
    found = analyze(recording, Options(frequencies=True, intervals=INTERVALS))
    assert found.intervals
    medians = (
        f"{name} {each.median:.4g} ({len(each.known)})" for name, each in found.series.items()
    )
    print(path.name, *medians, sep="  ", flush=True)
    return found.intervals.indices


def cell(value: float | None) -> str:
    """Write a figure, or a dash for none."""
    return "-" if value is None else f"{value:.2f}"


def main() -> None:
    """Print medians (beats), and then MAD / RMSE / signed Spearman / r² / Wilcoxon p."""
    paths = sorted(Path(sys.argv[1], "bidmc").glob("*_Signals.csv*"))
    rows = agreement_table([indices for path in paths if (indices := measure(path))])
    print("| Index | Against |", " | ".join(name.upper() for name in SURROGATES), "|")
    for start in range(0, len(rows), len(SURROGATES)):
        group = rows[start : start + len(SURROGATES)]
        figures = ((r.mad, r.rmse, r.spearman, r.r_squared, r.wilcoxon_p) for r in group)
        cells = (" / ".join(map(cell, each)) for each in figures)
        print("|", " | ".join([group[0].index.upper(), group[0].reference.upper(), *cells]), "|")


if __name__ == "__main__":
    main()
