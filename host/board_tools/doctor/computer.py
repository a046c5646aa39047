"""Checks of this computer: its tools and its ports."""

import errno
import functools
import importlib.util
import os
from collections.abc import Callable, Collection
from pathlib import Path

from ...errors import InputError
from ...hw_sim.targets import interpreter
from ...link.ports import explain_open_error
from ...targets.runners.pico import find_image
from ...toolchain import mpy
from ...toolchain.avr.toolchain import find_tool
from ..flashing.usb_ports import usb_ports
from .findings import Finding


def check_tools(needed: Collection[str], image: Path | None) -> list[Finding]:
    """Look for each tool. A missing one is a problem only if one of its jobs is `needed`."""
    tools: list[tuple[str, set[str], Callable[[], object]]] = [
        ("mpy-cross", {"flash micropython", "pico"}, mpy.version),
        ("wasmtime", {"flash micropython", "flash avr", "micropython", "pico", "avr"}, _wasmtime),
        ("mpremote", {"flash micropython"}, lambda: _module("mpremote", ".")),
        ("avr-gcc", {"flash avr", "avr"}, functools.partial(find_tool, "avr-gcc")),
        ("avrdude", {"flash avr"}, functools.partial(find_tool, "avrdude")),
        ("yasimavr", {"avr"}, lambda: _module("yasimavr", ".[avr]")),
        ("rp2040py", {"pico"}, lambda: _module("rp2040py", ".[pico]")),
        ("Pico image", {"pico"}, lambda: find_image(image)),
    ]
    findings = []
    for name, jobs, find in tools:
        try:
            findings.append(Finding(name, "ok", str(find())))
        except InputError as error:
            findings.append(
                Finding(name, "note" if jobs.isdisjoint(needed) else "problem", str(error))
            )
    return findings


def check_ports() -> list[Finding]:
    """List the USB serial ports. None is opened, since that resets many boards."""
    findings = [
        Finding(
            "port", "ok", f"{device} ({description}); examine it with dicrotic doctor {device}."
        )
        if os.name == "nt" or os.access(device, os.R_OK | os.W_OK)
        else Finding("port", "problem", explain_open_error(device, OSError(errno.EACCES, "")))
        for device, description, _ in usb_ports()
    ]
    absent = "No USB serial port is here; if a board is plugged in, try a cable that carries data."
    return findings or [Finding("port", "note", absent)]


def _wasmtime() -> str:
    interpreter.require()
    return "installed"


def _module(name: str, requirement: str) -> str:
    if importlib.util.find_spec(name) is None:
        raise InputError(
            f"{name} is not installed; run pip install '{requirement}' in the dicrotic checkout."
        )
    return "installed"
