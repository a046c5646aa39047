"""The tables of `dicrotic compare`."""

import math

from ..comparison.channel import Comparison
from ..comparison.distance import BeatDistance
from ..comparison.sweep import AXIS_TITLES, LEAST_SHARED_PERCENT, MOST_JITTER_MS, Sweep, SweepPoint
from ..hrv import stress
from ..hrv.device_comparison import HrvComparison
from .output import print_table, say

_MEASURE_TITLES = {
    "mean_hr_bpm": "Mean rate, bpm",
    "sdnn_ms": "SDNN, ms",
    "rmssd_ms": "RMSSD, ms",
    "pnn50_percent": "pNN50, %",
    "stress_percent": "Stress score",
}
_SWEEP_HEADER = ("Shared %", "Gained", "Lost", "Jitter ms", "Δ bpm", "Δ RMSSD ms", "")


def show_comparison(found: Comparison) -> None:
    """Print the stages, the beats and the HRV."""
    print_table(
        [
            (
                stage.name,
                stage.kernel,
                "exact" if stage.snr_db == math.inf else _number(stage.snr_db, 1),
                _number(stage.largest_error_lsb),
                stage.bits_used,
                stage.headroom_bits,
            )
            for stage in found.stages
        ],
        ("Stage", "Kernel", "SNR dB", "Largest error LSB", "Bits used", "Spare"),
        f"Fixed against float64: {found.detector} detector, {found.samples} samples",
    )
    say(f"\n{_beats_line(found.beats)} {found.reason or ''}\n")
    print_table(
        [
            (_MEASURE_TITLES[name], *map(_number, (each.fixed, each.float64, each.difference)))
            for name, each in found.hrv.items()
        ],
        ("From the beats", "Fixed", "Float", "Difference"),
    )
    _show_device_hrv(found.device_hrv)
    if found.classes and found.classes.beats:
        say(f"\nBeat classes: {found.classes.differing} of {found.classes.beats} labels differ.")


def show_sweep(sweep: Sweep) -> None:
    """Print a table for each setting."""
    low_hz, high_hz = sweep.band_hz
    say(f"\nSweep over {sweep.seconds:.0f} s", "bold")
    say(
        f"A setting holds with {LEAST_SHARED_PERCENT} % of beats shared and {MOST_JITTER_MS} ms of "
        f"jitter. The coefficients are those of a {low_hz:g}-{high_hz:g} Hz band-pass in front."
    )
    for name, axis in sweep.axes.items():
        say("")
        print_table(map(_sweep_row, axis.points), (AXIS_TITLES[name], *_SWEEP_HEADER))


def _beats_line(beats: BeatDistance) -> str:
    return (
        f"Beats: {beats.shared} shared ({_number(beats.shared_percent)} %), {beats.gained} gained, "
        f"{beats.lost} lost, {beats.moved} moved over 1 ms "
        f"(the largest move is {beats.largest_move_ms:.2f} ms)."
    )


def _show_device_hrv(device: HrvComparison) -> None:
    say("")
    if device.reason:
        say(f"HRV on the board: {device.reason}")
        return
    print_table(
        [
            (_MEASURE_TITLES[name], *map(_number, (it.fixed, it.float64, it.largest_difference)))
            for name, it in device.measures.items()
        ],
        ("On the board", "Fixed, last", "Float, last", f"Worst of {device.reports} reports"),
    )
    say(stress.LIMITS, "dim")


def _sweep_row(point: SweepPoint) -> tuple[object, ...]:
    if point.beats is None or point.hrv is None:
        return (point.value, *["-"] * (len(_SWEEP_HEADER) - 1), "filter refused")
    return (
        point.value,
        _number(point.beats.shared_percent),
        point.beats.gained,
        point.beats.lost,
        _number(point.beats.jitter_ms),
        _number(point.hrv["mean_hr_bpm"].difference),
        _number(point.hrv["rmssd_ms"].difference),
        "holds" if point.holds else "breaks",
    )


def _number(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:z.{decimals}f}"
