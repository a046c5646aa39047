"""Score the PPG detectors on wrists, in intensive care and on cyclists, beside the peers."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from ppg_accuracy import Detector, show, with_neurokit
from wearable_scoring import ROWS, Record, counts, figures, records

from dicrotic import detect_beats
from dicrotic.beats import Beats


def ours(detector: str, record: Record) -> Beats:
    return detect_beats(record.ppg, record.fs_hz, "ppg", detector=detector)


def peer(detect: Detector, record: Record) -> Beats:
    """The peers are told the polarity, which ours must infer. A crash counts as no beats."""
    try:
        return detect(record.upright, record.fs_hz)
    except (ValueError, IndexError):
        print(f"{detect} failed on {record.person}")
        return Beats(np.empty(0), np.empty(0, dtype=bool))


DETECTORS: dict[str, Callable[[Record], Beats]] = {
    "dicrotic": partial(ours, "default"),
    "dicrotic compact": partial(ours, "compact"),
    "NeuroKit2 Elgendi": partial(peer, partial(with_neurokit, method="elgendi")),
    "NeuroKit2 Charlton": partial(peer, partial(with_neurokit, method="charlton")),
}

if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        results = {
            name: figures(np.sum([counts(each, detect(each)) for each in records()], axis=0))
            for name, detect in DETECTORS.items()
        }
    for measure in results["dicrotic"]:
        columns = {
            name: dict(zip(ROWS, found[measure], strict=True)) for name, found in results.items()
        }
        show(measure, [{"detector": name} | row for name, row in columns.items()])
