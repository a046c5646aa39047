"""Lay the C library out as Arduino and PlatformIO expect one."""

from importlib.metadata import version
from pathlib import Path

from ...boards import Board
from ..setups import channel_setups
from .library import library_sources
from .stages import plan_chains
from .toolchain import c_layer

_PROPERTIES = """name=dicrotic
version={version}
author=dicrotic
maintainer=dicrotic
sentence=Integer beat detectors for ECG and PPG.
paragraph=Made by dicrotic build for one board profile. Not a medical device.
category=Data Processing
url=
architectures=*
includes=dicrotic.h
"""


def arduino_library(board: Board, firmware: Path) -> dict[str, str]:
    """Give the files of the library by path: the kernels of any profile, and a sketch a signal."""
    setups = channel_setups(board)
    rates_hz = {name: setup["fs_hz"] for name, setup in setups.items() if "fs_hz" in setup}
    sources = library_sources(firmware, plan_chains(firmware, setups), rates_hz)
    files = {f"src/{name}": text for name, text in sources.items()}
    files["library.properties"] = _PROPERTIES.format(version=version("dicrotic"))
    folder = c_layer(firmware) / "library"
    for signal in rates_hz:
        for sketch in folder.glob(f"examples/{signal.title()}*/*.ino"):
            files[sketch.relative_to(folder).as_posix()] = sketch.read_text("utf-8-sig", "replace")
    return files
