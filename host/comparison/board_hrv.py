"""The board's HRV beside the float formulas, on the same intervals."""

from dataclasses import dataclass

import numpy as np

from ..arguments import chain_rate, finite_runs
from ..arrays import Words
from ..detection.catalogue import module_name, offline_detector
from ..detection.lanes import to_lanes
from ..engines import run_fixed
from ..firmware.chains import chain_for
from ..firmware.chains.stage import Stage
from ..firmware.chains.with_hrv import MEASURES
from ..recording import Channel
from ..reference.hrv_window import hrv_window
from ..words.hrv import DeviceReport, decode_reports

# In each measure's own unit: bpm, ms or points.
TOLERANCE = 1.0


@dataclass(frozen=True)
class MeasureComparison:
    """The last report in both arithmetics, and the worst difference in any report."""

    fixed: float
    float64: float
    largest_difference: float


@dataclass(frozen=True)
class HrvComparison:
    """`measures` is empty, with a reason, if the board would have reported nothing."""

    reports: int
    measures: dict[str, MeasureComparison]
    within_tolerance: bool | None
    reason: str | None = None


def compare_hrv(channel: Channel, detector: str = "default") -> HrvComparison:
    """Run a channel through the board's chain, which starts afresh after each gap."""
    signal = "ecg" if channel.signal == "ecg" else "ppg"
    if offline_detector(signal, detector):
        return HrvComparison(0, {}, None, f"The detector {detector} does not run on a board.")
    setup = {"signal": signal, "detector": module_name(signal, detector), "features": ("hrv",)}
    stages = chain_for({**setup, "fs_hz": chain_rate(channel.fs_hz, signal)})
    pulse_down = False if channel.signal == "pressure" else channel.pulse_down
    lanes = to_lanes(channel.samples, channel.fs_hz, signal, pulse_down)
    pairs = [
        pair
        for start, end in finite_runs(channel.samples)
        for pair in _report_pairs(stages, {name: lane[start:end] for name, lane in lanes.items()})
    ]
    if not pairs:
        return HrvComparison(0, {}, None, "The board needs nine good intervals in a row.")
    measures = {name: _compare(pairs, name) for name in MEASURES}
    within = all(each.largest_difference <= TOLERANCE for each in measures.values())
    return HrvComparison(len(pairs), measures, within)


def _report_pairs(
    stages: list[Stage], lanes: dict[str, Words]
) -> list[tuple[DeviceReport, DeviceReport]]:
    outputs = run_fixed(stages, lanes)
    exact = hrv_window(outputs["intervals"].astype(np.float64), *stages[-1].params)
    return list(zip(decode_reports(outputs["hrv"]), decode_reports(exact), strict=True))


def _compare(pairs: list[tuple[DeviceReport, DeviceReport]], name: str) -> MeasureComparison:
    values = [(getattr(fixed, name), getattr(exact, name)) for fixed, exact in pairs]
    return MeasureComparison(*values[-1], max(abs(fixed - exact) for fixed, exact in values))
