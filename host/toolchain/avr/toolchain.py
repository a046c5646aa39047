"""Run the system's avr-gcc and its companions."""

import shutil
import subprocess
from pathlib import Path

from ...errors import InputError

# The passes that are switched off keep more values alive than an AVR has registers for.
SIZE_FLAGS = (
    *("-std=gnu99", "-Os", "-mcall-prologues", "-mstrict-X"),
    *("-fno-tree-loop-optimize", "-fno-tree-dominator-opts", "-fno-move-loop-invariants"),
    "-fno-tree-sink",
)
_PATIENCE_S = 120


def find_tool(name: str) -> str:
    """Give the path of avr-gcc, avr-objcopy, avr-size or avrdude, or say how to install it."""
    if path := shutil.which(name):
        return path
    packages = "avrdude" if name == "avrdude" else "gcc-avr avr-libc"
    raise InputError(
        f"{name} is not on the PATH; install it (on Debian or Ubuntu: apt install {packages})."
    )


def run_tool(name: str, *arguments: str, folder: Path) -> str:
    """Run a build tool and give its output. A failure raises with the tool's first complaint."""
    try:
        done = subprocess.run(
            [find_tool(name), *arguments],
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(f"{name} took over {_PATIENCE_S} s; simplify the edit.") from error
    if done.returncode:
        lines = done.stderr.splitlines() or [f"exit status {done.returncode}"]
        marks = ("error", "undefined", "overflow")
        cause = next((line for line in lines if any(mark in line for mark in marks)), lines[0])
        raise InputError(f"{name} failed with `{cause.strip()}`; correct that and run again.")
    return done.stdout


def write_files(folder: Path, files: dict[str, str]) -> None:
    """Write text files by their paths within a folder."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def c_layer(firmware: Path) -> Path:
    """Give a firmware folder's C, after a look that it is there."""
    if not (firmware / "avr" / "main.c").is_file():
        raise InputError(f"{firmware} has no avr/main.c; give a whole copy of firmware/.")
    return firmware / "avr"


def read_sources(folder: Path) -> dict[str, str]:
    """Read a folder's C files by name."""
    paths = sorted(folder.glob("*.[ch]"))
    return {path.name: path.read_text(encoding="utf-8-sig", errors="replace") for path in paths}
