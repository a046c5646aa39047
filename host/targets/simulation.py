"""Start a simulated board by the name of its target."""

import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path

from ..boards import Board
from ..errors import InputError
from ..hw_sim import Bench, Fault, RecordedSubject, Subject, parse_fault
from ..hw_sim.subject_settings import SubjectSettings
from ..hw_sim.targets.board import SimulatedBoard
from ..toolchain.sources import firmware_folder, load_board
from . import runners

SIMULATED = tuple(sorted(found.name for found in pkgutil.iter_modules(runners.__path__)))
EMULATED = {"armv6m": "pico", "armv7emsp": "pico2", "rv32imc": "esp32-c3", "xtensawin": "esp32"}
"""Targets that run the viper machine code alone, each with its default profile."""


def board_for(target: str, board: str | Path | Board | None) -> Board:
    """Load `board`, or the one that suits the target."""
    if board is None and target in EMULATED:
        board = EMULATED[target]
    if board is None:
        module = target if target in SIMULATED else "micropython"
        board = importlib.import_module(f"{runners.__name__}.{module}").DEFAULT_BOARD
    return load_board(board)


def parse_faults(texts: Sequence[str], seconds: float, seed: int) -> list[Fault]:
    """Read the values of `--fault` for a run of this length."""
    try:
        return [fault for text in texts for fault in parse_fault(text, seconds, seed)]
    except ValueError as error:
        raise InputError(str(error)) from error


def check_image(target: object, image: str | Path | None) -> None:
    """Refuse an image that the target would not run: the verdict would be on other code."""
    if image is not None and target != "pico":
        raise InputError(
            "--image is MicroPython's .uf2 for --target pico, and no other target would run it; "
            "leave it out. Give edited sources with --firmware, and a sketch to dicrotic run."
        )


def simulate(
    target: str = "micropython",
    board: str | Path | Board | None = None,
    subject: Subject | RecordedSubject | None = None,
    *,
    faults: Sequence[Fault] = (),
    seed: int = 0,
    firmware: str | Path | None = None,
    image: str | Path | None = None,
) -> SimulatedBoard:
    """Put a board's firmware on a simulated bench. Close it after use."""
    if target not in SIMULATED:
        raise InputError(f"{target!r} is not simulated; choose from {', '.join(SIMULATED)}.")
    check_image(target, image)
    profile = board_for(target, board)
    bench = Bench(
        subject or SubjectSettings().synthetic(seed),
        sensor=profile.ppg.sensor if profile.ppg else None,
        adc_bits=profile.adc_bits,
        faults=faults,
        seed=seed,
        swapped_leds=bool(profile.ppg and profile.ppg.swap_leds),
    )
    return start_on(bench, target, profile, firmware, image)


def start_on(
    bench: Bench, target: str, profile: Board, firmware: str | Path | None, image: str | Path | None
) -> SimulatedBoard:
    """Boot a profile's firmware on a given bench."""
    start = importlib.import_module(f"{runners.__name__}.{target}").start
    started: SimulatedBoard = start(bench, profile, firmware_folder(firmware), image)
    return started
