"""Print the accuracy and speed of every detector beside its peers', for ECG and PPG.

Accuracy takes some minutes, most of them XQRS's; `--speed` prints only the speeds.
"""

import argparse
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import neurokit2
import numpy as np
import ppg_accuracy
import sleepecg
from ecg_sets import SETS, records, score_set
from ppg_accuracy import Row, cpu_s, show
from wfdb.processing import xqrs_detect

from dicrotic import detect_beats
from dicrotic.arrays import Floats
from dicrotic.detection import detector_names

TIMING_BUDGET_S = 3
MOST_ROUNDS = 30
COUNTS_A_MV = 200


def ours(samples: Floats, fs_hz: float, detector: str = "default") -> Floats:
    return detect_beats(samples, fs_hz, detector=detector).times_s


def with_neurokit(samples: Floats, fs_hz: float) -> Floats:
    cleaned = neurokit2.ecg_clean(samples, fs_hz)
    return np.asarray(neurokit2.ecg_findpeaks(cleaned, fs_hz)["ECG_R_Peaks"]) / fs_hz


ECG_DETECTORS: dict[str, Callable[[Floats, float], Floats]] = {
    "dicrotic": ours,
    **{
        f"dicrotic {name}": partial(ours, detector=name)
        for name in detector_names("ecg")
        if name != "default"
    },
    "sleepecg": lambda samples, fs_hz: sleepecg.detect_heartbeats(samples, fs_hz) / fs_hz,
    "NeuroKit2": with_neurokit,
    "wfdb XQRS": lambda samples, fs_hz: xqrs_detect(samples, fs_hz, verbose=False) / fs_hz,
}


def ecg_accuracy(name: str) -> Row:
    scores = {data_set: score_set(data_set, ECG_DETECTORS[name]) for data_set in SETS}
    mitdb = scores["MIT-BIH"]
    return {
        "detector": name.removeprefix("dicrotic ").replace("-", " "),
        "Se %": mitdb.sensitivity_percent,
        "+P %": mitdb.positive_predictivity_percent,
        "bias ms": mitdb.bias_ms,
        "jitter ms": mitdb.jitter_ms,
        **{data_set: score.f1_percent for data_set, score in scores.items()},
    }


def speeds(
    detectors: Mapping[str, Callable], signals: Sequence[Floats], fs_hz: int, peer: str
) -> list[Row]:
    """Take each signal's best CPU time. The detectors take turns, so that all meet one load."""
    best_s = {name: np.full(len(signals), np.inf) for name in detectors}
    spent_s = dict.fromkeys(detectors, 0.0)
    for _ in range(MOST_ROUNDS):
        for name, detect in detectors.items():
            if spent_s[name] < TIMING_BUDGET_S:
                taken_s = [cpu_s(partial(detect, signal, fs_hz)) for signal in signals]
                best_s[name] = np.minimum(best_s[name], taken_s)
                spent_s[name] += sum(taken_s)
    return [
        {
            "detector": name,
            "ns a sample": times_s.sum() / sum(map(len, signals)) * 1e9,
            f"times {peer}": best_s[peer].sum() / times_s.sum(),
        }
        for name, times_s in best_s.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", action="store_true", help="skip the accuracy tables")
    if not parser.parse_args().speed:
        title = "ECG: MIT-BIH in detail, then F1 % of each set"
        show(title, [ecg_accuracy(name) for name in ECG_DETECTORS])
        accuracy = ppg_accuracy.rows()
        show(
            "PPG: CapnoBase", [{k: v for k, v in r.items() if k != "ns a sample"} for r in accuracy]
        )
        show("PPG: Welltory", ppg_accuracy.rows(ppg_accuracy.welltory_figures))
    ecgs = [record.samples for record in records("MIT-BIH")[::12]]
    counts = {id(ecg): np.rint(ecg * COUNTS_A_MV).astype(np.int16) for ecg in ecgs}
    timed = {"dicrotic from int16": lambda ecg, fs_hz: ours(counts[id(ecg)], fs_hz)} | ECG_DETECTORS
    show("ECG speed, 30 min at 360 Hz", speeds(timed, ecgs, 360, "sleepecg"))
    ppgs = [wave for wave, _ in ppg_accuracy.capnobase()[::6]]
    rows = speeds(ppg_accuracy.DETECTORS, ppgs, ppg_accuracy.CAPNOBASE_HZ, "NeuroKit2 Elgendi")
    show("PPG speed, 8 min at 300 Hz", rows)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
