"""The files that a MicroPython board needs for one profile."""

import ast
from dataclasses import dataclass
from pathlib import Path

from ..boards import Board
from ..errors import InputError
from ..hw_sim.targets import interpreter
from ..hw_sim.targets.micropython import rehearse
from .configuration import configure
from .mpy import compile_module, load_refusal

PACKAGE = "dicrotic"
"""What the firmware's folder is called on the board."""

_MAIN = f"""# Written by dicrotic flash. Ctrl-C stops it.
from {PACKAGE}.config import CONFIG
from {PACKAGE}.main import run

run(CONFIG)
"""
_SURVEY = """
from firmware.chains import chain_for
from firmware.main import Board
from guest.weighing import heap_bytes
config = {config!r}
for setup in config["channels"].values():
    chain_for(setup)
loaded = set(sys.modules)
size = heap_bytes(Board(config))
kept = [name for name in sys.modules if name.startswith("firmware")]
print((size, kept, [name for name in loaded.union(kept) if name.startswith("firmware")]))
"""
# What MicroPython adds to the code and the buffers. benchmarks/heap.py checks the sum with ballast.
_NAMES_AND_TABLES_BYTES_A_MODULE = 500
_START_UP_BYTES = 16_000


@dataclass(frozen=True)
class Bundle:
    """Compiled firmware, ready to be copied to a board."""

    architecture: str
    files: dict[str, bytes]
    """By their path on the board. `main.py` comes last."""
    ram_bytes: int
    """The least heap in which it starts: code, buffers, and the holes that loading leaves."""

    @property
    def flash_bytes(self) -> int:
        """Count the bytes of all files."""
        return sum(map(len, self.files.values()))


def build_bundle(board: Board, firmware: Path) -> Bundle:
    """Compile the modules that the profile uses, with its configuration and a main.py."""
    if board.family != "micropython":
        raise InputError(f"The {board.name} does not run MicroPython; choose another --board.")
    console_baud = board.facts.console_baud
    if console_baud and board.link.baud not in (0, console_baud):
        raise InputError(
            f"{board.name}: link.baud must be {console_baud}, the speed of MicroPython's console."
        )
    config, architecture = configure(board), board.facts.architecture
    buffer_bytes, kept, modules = _survey(firmware, config)
    paths = sorted(_source_path(firmware, module) for module in modules)
    sources = {path: (firmware / path).read_text("utf-8-sig", "replace") for path in paths}
    sources["config.py"] = f"CONFIG = {config!r}\n"
    files = {
        _board_path(path): compile_module(path, text, architecture)
        for path, text in sources.items()
    }
    code_bytes = sum(len(files[_board_path(_source_path(firmware, name))]) for name in kept)
    overhead_bytes = _START_UP_BYTES + len(kept) * _NAMES_AND_TABLES_BYTES_A_MODULE
    ram_bytes = code_bytes + buffer_bytes + overhead_bytes
    return Bundle(architecture, {**files, "main.py": _MAIN.encode()}, ram_bytes)


def _board_path(source_path: str) -> str:
    return f"{PACKAGE}/{source_path.removesuffix('.py')}.mpy"


def _survey(firmware: Path, config: dict) -> tuple[int, list[str], list[str]]:
    """Set the firmware up in the interpreter: an edited copy may load other modules than ours.

    Give the bytes of its buffers, the modules that stay in RAM, and all that it loads.
    """
    try:
        printed = rehearse(_SURVEY.format(config=config), firmware)
    except interpreter.GuestError as error:
        raise load_refusal(str(error)) from error
    return ast.literal_eval(printed.splitlines()[-1])


def _source_path(firmware: Path, module: str) -> str:
    parts = module.split(".")[1:]
    is_package = firmware.joinpath(*parts).is_dir()
    return "/".join([*parts, "__init__"] if is_package else parts) + ".py"
