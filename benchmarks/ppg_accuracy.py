"""Score the PPG detectors beside NeuroKit2 and HeartPy on CapnoBase, Welltory and TROIKA."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial

import h5py
import heartpy
import neurokit2
import numpy as np
from recordings import DATA
from rich.console import Console
from rich.table import Table
from scipy.interpolate import CubicSpline
from scipy.io import loadmat

from dicrotic import detect_beats
from dicrotic.arrays import Floats
from dicrotic.beats import Beats
from dicrotic.files import read_channel
from dicrotic.scoring import Labels, gross, read_labels, score_beats

CAPNOBASE_HZ = 300
WELLTORY_HZ = 100
TROIKA_HZ = 125

Detector = Callable[[Floats, int], Beats]
Row = dict[str, str | float]


def with_neurokit(samples: Floats, fs_hz: int, method: str) -> Beats:
    cleaned = neurokit2.ppg_clean(samples, fs_hz)
    peaks = np.asarray(neurokit2.ppg_findpeaks(cleaned, fs_hz, method)["PPG_Peaks"])
    return Beats(peaks / fs_hz, np.ones(len(peaks), dtype=bool))


def with_neurokit_corrected(samples: Floats, fs_hz: int) -> Beats:
    _, found = neurokit2.ppg_peaks(neurokit2.ppg_clean(samples, fs_hz), fs_hz, "elgendi", True)
    peaks = np.sort(found["PPG_Peaks"])
    return Beats(peaks / fs_hz, np.ones(len(peaks), dtype=bool))


def with_heartpy(samples: Floats, fs_hz: int, band_hz: tuple[float, float] | None = None) -> Beats:
    if band_hz:
        samples = heartpy.filter_signal(samples, band_hz, fs_hz, order=3, filtertype="bandpass")
    try:
        found, _ = heartpy.process(samples, fs_hz)
    except heartpy.exceptions.BadSignalWarning:
        return Beats(np.empty(0), np.empty(0, dtype=bool))
    return Beats(np.array(found["peaklist"]) / fs_hz, np.array(found["binary_peaklist"]) == 1)


ours = partial(detect_beats, signal="ppg")
DETECTORS: dict[str, Detector] = {
    "dicrotic": ours,
    "dicrotic, told that the pulse is up": partial(ours, pulse_down=False),
    "dicrotic compact": partial(ours, detector="compact"),
    "dicrotic recorder": partial(ours, detector="recorder"),
    "dicrotic ampd": partial(ours, detector="ampd"),
    "dicrotic ampd-prior": partial(ours, detector="ampd-prior"),
    "NeuroKit2 Elgendi": partial(with_neurokit, method="elgendi"),
    "NeuroKit2 Elgendi, corrected": with_neurokit_corrected,
    "NeuroKit2 Charlton": partial(with_neurokit, method="charlton"),
    "HeartPy": with_heartpy,
    "HeartPy, 0.7-3.5 Hz": partial(with_heartpy, band_hz=(0.7, 3.5)),
}


@cache
def capnobase() -> list[tuple[Floats, Labels]]:
    cases = []
    for path in sorted((DATA / "capnobase").glob("*.mat")):
        with h5py.File(path) as case:
            cases.append((case["signal/pleth/y"][()].ravel(), read_labels(path, "ppg")))
    return cases


def welltory() -> Iterator[tuple[Floats, Floats]]:
    """Give each camera PPG, upright, with the chest strap's intervals in ms.

    The frames are upsampled, or whole-sample peaks would hold the peers to 33 ms steps.
    """
    for folder in sorted((DATA / "welltory").glob("subject_*")):
        _, channel = read_channel(folder / "PPG.csv", None, "ppg", None)
        frames = np.flatnonzero(np.isfinite(channel.samples))
        light = CubicSpline(frames, channel.samples[frames])
        grid = np.arange(0, frames[-1], channel.fs_hz / WELLTORY_HZ)
        yield 255 - light(grid), np.loadtxt(folder / "RR.txt")


def troika() -> Iterator[tuple[Floats, Floats]]:
    """Give each wrist PPG with the ECG's heart rate in 8 s windows, 2 s apart."""
    for path in sorted((DATA / "troika").glob("*_TYPE0?.mat")):
        rates_bpm = loadmat(path.with_name(f"{path.stem}_BPMtrace.mat"))["BPM0"].ravel()
        for samples in loadmat(path)["sig"][1:3]:
            yield np.ascontiguousarray(samples), rates_bpm


def good_intervals_s(beats: Beats) -> Floats:
    return np.where(beats.good[1:] & beats.good[:-1], beats.intervals_s, np.nan)


def rmssd(intervals: Floats) -> float:
    return float(np.sqrt(np.nanmean(np.diff(intervals) ** 2)))


def cpu_s(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def capnobase_figures(detect: Detector) -> Row:
    score = gross(
        [score_beats(labels, detect(wave, CAPNOBASE_HZ).times_s) for wave, labels in capnobase()]
    )
    wave = capnobase()[0][0]
    best_s = min(cpu_s(partial(detect, wave, CAPNOBASE_HZ)) for _ in range(9))
    return {
        "F1 %": score.f1_percent,
        "bias ms": score.bias_ms,
        "jitter ms": score.jitter_ms,
        "ns a sample": best_s / len(wave) * 1e9,
    }


def welltory_figures(detect: Detector) -> Row:
    """Give the median RMSSD error. A recording with no answer counts as the worst."""
    errors_ms, kept = [], []
    for wave, strap_ms in welltory():
        beats = detect(wave, WELLTORY_HZ)
        good_s = good_intervals_s(beats)
        found_ms = 1000 * np.array([rmssd(good_s), rmssd(beats.intervals_s)])
        errors_ms.append(np.nan_to_num(np.abs(found_ms - rmssd(strap_ms)), nan=np.inf))
        kept.append(np.nansum(good_s) * WELLTORY_HZ / len(wave))
    good_ms, all_ms = np.median(errors_ms, axis=0)
    return {"RMSSD error ms": good_ms, "time kept %": 100 * np.mean(kept), "all beats ms": all_ms}


def troika_figures(detect: Detector) -> Row:
    """A window gives a rate if good intervals fill half of it."""
    errors_bpm, windows = [], 0
    for wave, rates_bpm in troika():
        beats = detect(wave, TROIKA_HZ)
        good_s = good_intervals_s(beats)
        windows += len(rates_bpm)
        for index, rate_bpm in enumerate(rates_bpm):
            inside = (beats.times_s[:-1] >= 2 * index) & (beats.times_s[1:] < 2 * index + 8)
            if np.nansum(good_s[inside]) >= 4:
                errors_bpm.append(abs(60 / np.nanmean(good_s[inside]) - rate_bpm))
    return {
        "rate error bpm": np.mean(errors_bpm),
        "coverage %": 100 * len(errors_bpm) / windows,
        "over 5 bpm wrong %": 100 * np.sum(np.array(errors_bpm) > 5) / windows,
    }


def rows(figures: Callable[[Detector], Row] = capnobase_figures) -> list[Row]:
    """Give one row of figures for each detector."""
    with warnings.catch_warnings(action="ignore"):
        return [{"detector": name} | figures(detect) for name, detect in DETECTORS.items()]


def show(title: str, table_rows: list[Row]) -> None:
    table = Table(*table_rows[0], title=title)
    for row in table_rows:
        table.add_row(*(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in row.values()))
    Console(width=110).print(table)


if __name__ == "__main__":
    show("CapnoBase, against a rater's peaks", rows())
    show("Welltory, against a chest strap", rows(welltory_figures))
    show("TROIKA, running", rows(troika_figures))
