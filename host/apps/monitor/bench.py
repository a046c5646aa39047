"""The controls of a simulated board."""

import re
from typing import Any

from ...errors import InputError
from ...hw_sim import FAULT_NAMES, Fault, Subject
from ...hw_sim.targets.board import SimulatedBoard

HEART_RATES_BPM = (30, 220)
NOISE_LEVELS = (0, 100)
FAULT_LENGTHS_S = (0.1, 120)
# The other faults are flaws of the hardware, which hold from power-on.
FAULTS = [name for name in FAULT_NAMES if Fault(name, 1, 1).span_us[0]]


def explain_fault(name: str) -> str:
    """Say what a fault does at its default amount, which is the one that the page injects."""
    amount = Fault(name, 0, 0).strength
    text = re.sub(r"; with AMOUNT.*", ".", FAULT_NAMES[name])
    text = re.sub(r"[Aa] share AMOUNT", f"{100 * amount:g} %", text)
    return text.replace("AMOUNT", f"{amount:g}")


def describe_bench(board: SimulatedBoard) -> dict[str, Any]:
    """Give the subject's settings, if it is a synthetic one, and the fault that holds now."""
    bench, subject = board.bench, board.bench.subject
    holding = (fault.name for fault in bench.faults[::-1] if fault.span_us[1] > bench.clock.now_us)
    settings = None
    if isinstance(subject, Subject):
        settings = {"heart_rate_bpm": subject.heart_rate_bpm, "noise": subject.noise}
    return {"subject": settings, "fault": next(holding, None)}


def change_subject(board: SimulatedBoard, heart_rate_bpm: float, noise: float) -> None:
    """Set the synthetic subject's heart rate and noise from now on."""
    if not isinstance(board.bench.subject, Subject):
        raise InputError("A recording has its own rate and noise; choose the simulated board.")
    _check("The heart rate", heart_rate_bpm, HEART_RATES_BPM)
    _check("The noise", noise, NOISE_LEVELS)
    board.bench.subject.change(heart_rate_bpm=heart_rate_bpm, noise=noise)


def inject_fault(board: SimulatedBoard, name: str, seconds: float) -> None:
    """Begin a fault now."""
    if name not in FAULTS:
        raise InputError(f"There is no such fault; choose from {', '.join(FAULTS)}.")
    _check("A fault's length in seconds", seconds, FAULT_LENGTHS_S)
    board.bench.inject(Fault(name, board.elapsed_s(), seconds))


def _check(what: str, value: float, limits: tuple[float, float]) -> None:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{what} must lie between {limits[0]} and {limits[1]}.")
