"""A verification in sections."""

import math
from collections.abc import Iterator

from ....classification.labelling import notice
from ....detection.reasons import why_no_beats
from ....hrv import stress
from ....hrv.measures import HANDFUL_INTERVALS
from ....link.readings import Readings
from ....oximetry import CAUTION
from ....verification import ChannelReport, Verification
from ....words.arrival import LANDMARK
from .layout import Section, Sections

ARRIVAL_LANDMARK = f"R peak to {LANDMARK}"
SHARED_RULES = (
    "The mirrors share their decision rules with the firmware, so agreement shows equal "
    "arithmetic, not a right rule."
)


def sections(result: Verification) -> Sections:
    """Give all that comes between the setting and the verdict."""
    yield from channels(result)
    yield from readings(result.readings)
    yield from measurements(result)
    yield from scope(result)


def setting(result: Verification) -> str:
    """Say what ran where."""
    sensor = f", {result.sensor}" if result.sensor else ""
    return f"{result.board} on {result.target}{sensor}"


def agreement(result: Verification) -> str:
    """Say what a run that passed has shown."""
    origin = ", and every sample is the sensor's own" if result.sensor_checked else ""
    return f"every stage equals the host's{origin}."


def health(result: Verification) -> str:
    """Say what was wrong with the signals."""
    return " ".join(["Not healthy.", *result.findings])


def scope(result: Verification) -> Sections:
    """Say what a passing verdict covers, and what it leaves out."""
    if not result.bit_exact:
        return
    covered = result.scope
    stress = f"{covered.stress_samples:,} of stress vectors" if covered.stress_samples else ""
    share = "not counted"
    if covered.branches_percent is not None:
        share = f"{math.floor(10 * covered.branches_percent) / 10} % taken"
    rows = [
        ("Code", covered.code or f"whatever the board ran; a {_origin(result)} does not say"),
        ("Samples", f"{covered.samples:,} of the calm run, {stress or 'and no stress vectors'}"),
        ("Kernels", f"{len(covered.kernels)}: {', '.join(covered.kernels)}"),
        ("Branches", share),
        *(("Driver", exercise) for exercise in covered.driver_exercises),
    ]
    yield Section("What was checked", rows, notes=[SHARED_RULES, *result.mirror_notes])


def _origin(result: Verification) -> str:
    return "capture" if result.target == "capture" else "port"


def channels(result: Verification) -> Sections:
    """Give a row for each channel, with its distance from float64 and what went unchecked."""
    if result.channels:
        rows = [_row(*item) for item in result.channels.items()]
        notes = [*_distances(result), *_unusable(result), *few_beats(result)]
        header = ("", "rate", "samples", "stages", "beats", "heart rate", "gaps")
        yield Section("", rows, header, notes=[*notes, *unchecked(result)])


def few_beats(result: Verification) -> Iterator[str]:
    """Say which heart rates rest on a handful of beats."""
    for name, report in result.channels.items():
        if report.heart_rate_bpm is not None and len(report.beats) <= HANDFUL_INTERVALS:
            yield f"The {name.upper()}'s heart rate comes from only {len(report.beats)} beats."


def unchecked(result: Verification) -> Iterator[str]:
    """Say which samples a passing verdict does not cover."""
    for name, report in result.channels.items():
        if report.checked_samples < report.samples and result.bit_exact:
            count = report.samples - report.checked_samples
            yield f"{count} {name.upper()} samples came after a lost frame and went unchecked."


def readings(found: Readings) -> Sections:
    """Give the board's last reports, never without their cautions."""
    rows: list[tuple[str, str, str]] = []
    cautions = []
    if found.contact:
        clipped = "clipped" if found.contact.ir_clipped or found.contact.red_clipped else ""
        rows.append(("Finger", "on" if found.contact.finger else "off", clipped))
    if found.oximetry:
        rows.append(("SpO2", f"{found.oximetry.spo2_percent:.1f}", "%"))
        rows.append(("Perfusion", f"{found.oximetry.perfusion_percent:.2f}", "%"))
        cautions.append(CAUTION)
    if found.hrv:
        rows.append(("SDNN", f"{found.hrv.sdnn_ms:.1f}", "ms"))
        rows.append(("RMSSD", f"{found.hrv.rmssd_ms:.1f}", "ms"))
        rows.append(("Stress score", f"{found.hrv.stress_percent:.1f}", "%"))
        cautions.append(stress.LIMITS)
    if found.arrival_ms is not None:
        rows.append(("Arrival time", f"{found.arrival_ms:.1f}", f"ms, {ARRIVAL_LANDMARK}"))
    if found.classes:
        rows += [(f"Class {label}", str(count), "beats") for label, count in found.classes.items()]
        cautions.append(notice())
    if rows:
        yield Section("The board's last readings", rows, notes=cautions)


def measurements(result: Verification) -> Sections:
    """Give what the target measured of itself."""
    rows = [(name.replace("_", " "), f"{value:.6g}") for name, value in result.measurements.items()]
    if rows:
        yield Section("Measured on the target", rows)


def _row(name: str, report: ChannelReport) -> tuple[object, ...]:
    rate = "none" if report.heart_rate_bpm is None else f"{report.heart_rate_bpm:.1f} bpm"
    counts = (report.samples, len(report.stages), len(report.beats))
    return (name.upper(), f"{report.measured_fs_hz:.2f} Hz", *counts, rate, len(report.gaps_s))


def _unusable(result: Verification) -> Iterator[str]:
    for name, report in result.channels.items():
        if stretches := report.beats.unusable:
            seconds = sum(stretch.end_s - stretch.start_s for stretch in stretches)
            reasons = ", ".join(dict.fromkeys(stretch.state for stretch in stretches))
            yield f"{name.upper()}: {seconds:.1f} s unusable ({reasons}), and left out of the rate."


def _distances(result: Verification) -> Iterator[str]:
    for name, report in result.channels.items():
        if not report.distance:
            continue
        beats = report.distance.beats
        if not (len(report.beats) or beats.lost):
            yield f"{name.upper()}: no beats. {why_no_beats(report.excerpt, report.fs_hz, name)}"
            continue
        snr_db = min(stage.snr_db for stage in report.distance.stages)
        stages = "every stage exact" if snr_db == math.inf else f"lowest stage SNR {snr_db:.0f} dB"
        yield (
            f"{name.upper()} against float64: {beats.shared} beats shared, {beats.gained} "
            f"gained, {beats.lost} lost, moved {beats.largest_move_ms:.2f} ms at most; {stages}."
        )
