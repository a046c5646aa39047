"""A comparison of fixed point with float in sections."""

import math
from collections.abc import Iterable

from ....comparison.channel import Comparison
from ....comparison.distance import BeatDistance, StageDistance
from ....comparison.sweep import (
    AXIS_TITLES,
    LEAST_SHARED_PERCENT,
    MOST_JITTER_MS,
    Sweep,
    SweepPoint,
)
from ....hrv import stress
from .layout import MISSING, Section, Sections, figure

_MEASURE_TITLES = {
    "mean_hr_bpm": "Mean rate, bpm",
    "sdnn_ms": "SDNN, ms",
    "rmssd_ms": "RMSSD, ms",
    "pnn50_percent": "pNN50, %",
    "stress_percent": "Stress score",
}
_SWEEP_HEADER = ("Shared %", "Gained", "Lost", "Jitter ms", "Δ bpm", "Δ RMSSD ms", "")


def sections(found: Comparison, sweep: Sweep | None) -> Sections:
    """Give the stages, the beats, the HRV and the sweep."""
    title = f"Fixed against float64: {found.detector} detector, {found.samples} samples"
    yield stages(title, found.stages)
    yield Section("Beats", text=f"{beats_line(found.beats)} {found.reason or ''}".strip())
    yield from classes(found)
    yield host_hrv(found)
    yield device_hrv(found)
    if sweep:
        yield sweep_terms(sweep)
        yield from (sweep_axis(sweep, name) for name in sweep.axes)


def stages(title: str, distances: Iterable[StageDistance]) -> Section:
    """Give each stage's error and the bits that it used."""
    rows = [
        (
            stage.name,
            stage.kernel,
            _snr(stage.snr_db),
            figure(stage.largest_error_lsb, 2),
            stage.bits_used,
            stage.headroom_bits,
        )
        for stage in distances
    ]
    header = ("Stage", "Kernel", "SNR dB", "Largest error LSB", "Bits used", "Spare")
    return Section(title, rows, header)


def _snr(snr_db: float) -> str:
    return "no twin" if math.isnan(snr_db) else "exact" if snr_db == math.inf else figure(snr_db)


def beats_line(beats: BeatDistance) -> str:
    """Say how the integer beats differ from the float ones."""
    if not (beats.shared or beats.gained or beats.lost):
        return "Neither engine finds a beat."
    return (
        f"{beats.shared} beats shared ({figure(beats.shared_percent, 2)} %), {beats.gained} "
        f"gained, {beats.lost} lost, {beats.moved} moved over 1 ms "
        f"(the largest move is {beats.largest_move_ms:.2f} ms)."
    )


def classes(found: Comparison) -> Sections:
    """Count the labels that differ, if the detector has any."""
    if found.classes and found.classes.beats:
        differing = f"{found.classes.differing} of {found.classes.beats} labels differ."
        yield Section("Beat classes", text=differing)


def host_hrv(found: Comparison) -> Section:
    """Give the HRV of each set of beats."""
    rows = [
        (_MEASURE_TITLES[name], *_figures(each.fixed, each.float64, each.difference))
        for name, each in found.hrv.items()
    ]
    return Section("HRV on the host", rows, ("From the beats", "Fixed", "Float", "Difference"))


def device_hrv(found: Comparison) -> Section:
    """Give the board's HRV beside the float formulas'."""
    title, device = "HRV on the board", found.device_hrv
    if device.reason:
        return Section(title, text=device.reason)
    rows = [
        (_MEASURE_TITLES[name], *_figures(each.fixed, each.float64, each.largest_difference))
        for name, each in device.measures.items()
    ]
    header = ("On the board", "Fixed, last", "Float, last", f"Worst of {device.reports} reports")
    return Section(title, rows, header, notes=[stress.LIMITS])


def sweep_terms(sweep: Sweep) -> Section:
    """Say what it takes for a setting to hold."""
    low_hz, high_hz = sweep.band_hz
    terms = (
        f"A setting holds with {LEAST_SHARED_PERCENT} % of beats shared and {MOST_JITTER_MS} ms of "
        f"jitter. The coefficients are those of a {low_hz:g}-{high_hz:g} Hz band-pass in front."
    )
    return Section(f"Sweep over {sweep.seconds:.0f} s", text=terms)


def sweep_axis(sweep: Sweep, name: str) -> Section:
    """Give a row for each value of one setting."""
    rows = [_sweep_row(point) for point in sweep.axes[name].points]
    return Section("", rows, (AXIS_TITLES[name], *_SWEEP_HEADER))


def _sweep_row(point: SweepPoint) -> tuple[object, ...]:
    if point.beats is None or point.hrv is None:
        return (point.value, *[MISSING] * (len(_SWEEP_HEADER) - 1), "filter refused")
    changes = (point.hrv[name].difference for name in ("mean_hr_bpm", "rmssd_ms"))
    return (
        point.value,
        figure(point.beats.shared_percent, 2),
        point.beats.gained,
        point.beats.lost,
        *_figures(point.beats.jitter_ms, *changes),
        "holds" if point.holds else "breaks",
    )


def _figures(*values: float | None) -> list[str]:
    return [figure(value, 2) for value in values]
