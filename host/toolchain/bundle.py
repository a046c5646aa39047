"""The files that a MicroPython board needs for one profile."""

import ast
import functools
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mpy_cross

from ..boards import Board
from ..errors import InputError
from ..hw_sim.targets import interpreter
from ..hw_sim.targets.micropython import rehearse
from .configuration import configure

PACKAGE = "dicrotic"
"""What the firmware's folder is called on the board."""

_MAIN = f"""# Written by dicrotic flash. Ctrl-C stops it.
from {PACKAGE}.config import CONFIG
from {PACKAGE}.main import run

run(CONFIG)
"""
_SURVEY = """
import gc
from firmware.chains import chain_for
from firmware.loading import load
from firmware.main import Board
config = {config!r}
for setup in config["channels"].values():
    for stage in chain_for(setup):
        load("kernels", stage.kernel)
before = gc.mem_alloc()
board = Board(config)
print((gc.mem_alloc() - before, [name for name in sys.modules if name.startswith("firmware")]))
"""


@dataclass(frozen=True)
class Bundle:
    """Compiled firmware, ready to be copied to a board."""

    architecture: str
    files: dict[str, bytes]
    """By their path on the board. `main.py` comes last."""
    buffer_bytes: int
    """What start-up allocates in a 32-bit MicroPython: buffers, kernel state, some garbage."""

    @property
    def flash_bytes(self) -> int:
        """Count the bytes of all files."""
        return sum(map(len, self.files.values()))

    @property
    def ram_bytes(self) -> int:
        """Bound the heap: the buffers, and the code, which MicroPython loads into RAM."""
        return self.buffer_bytes + self.flash_bytes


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
    buffer_bytes, modules = _survey(firmware, config)
    paths = sorted(_source_path(firmware, module) for module in modules)
    sources = {path: (firmware / path).read_text("utf-8-sig", "replace") for path in paths}
    sources["config.py"] = f"CONFIG = {config!r}\n"
    files = {
        f"{PACKAGE}/{path.removesuffix('.py')}.mpy": _compile(path, text, architecture)
        for path, text in sources.items()
    }
    return Bundle(architecture, {**files, "main.py": _MAIN.encode()}, buffer_bytes)


def _survey(firmware: Path, config: dict) -> tuple[int, list[str]]:
    """Set the firmware up in the interpreter: an edited copy may load other modules than ours."""
    try:
        printed = rehearse(_SURVEY.format(config=config), firmware)
    except interpreter.GuestError as error:
        raise _refusal(str(error)) from error
    return ast.literal_eval(printed.splitlines()[-1])


def _source_path(firmware: Path, module: str) -> str:
    parts = module.split(".")[1:]
    is_package = firmware.joinpath(*parts).is_dir()
    return "/".join([*parts, "__init__"] if is_package else parts) + ".py"


@functools.lru_cache(maxsize=256)
def _compile(path: str, text: str, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as folder:
        source, compiled = Path(folder, "source.py"), Path(folder, "source.mpy")
        source.write_text(text, encoding="utf-8")
        arguments = (f"-march={architecture}", "-s", f"firmware/{path}", str(source))
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        printed = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise _refusal(printed.replace(str(source), f"firmware/{path}"))
        return compiled.read_bytes()


def _refusal(traceback: str) -> InputError:
    places = re.findall(r'File "(firmware/[^"]+)", line (\d+)', traceback)
    where = " at {} line {}".format(*places[-1]) if places else ""
    cause = traceback.strip().rpartition("\n")[2].rstrip(".")
    return InputError(f"The firmware does not load{where} ({cause}); correct it and run again.")
