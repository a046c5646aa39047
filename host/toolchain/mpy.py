"""Compile a module of the firmware with mpy-cross."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path

from ..errors import InputError

_REMEDY = "run pip install --force-reinstall mpy-cross"


@functools.lru_cache(maxsize=512)
def compile_module(path: str, text: str, architecture: str) -> bytes:
    """Give the .mpy of the module that lies at `path` within the firmware's folder."""
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as folder:
        source, compiled = Path(folder, "source.py"), Path(folder, "source.mpy")
        source.write_text(text, encoding="utf-8")
        status, printed = _run(f"-march={architecture}", "-s", f"firmware/{path}", str(source))
        if "Traceback" in printed or re.match(r"\w+Error", printed):
            raise load_refusal(printed.replace(str(source), f"firmware/{path}"))
        if status or not compiled.is_file():
            cause = printed.strip().partition("\n")[0] or f"exit status {status}"
            raise InputError(f"mpy-cross does not run on this computer ({cause}); {_REMEDY}.")
        return compiled.read_bytes()


def version() -> str:
    """Ask mpy-cross what it is, which shows that it runs."""
    compile_module("empty.py", "", "armv6m")
    return _run("--version")[1].strip()


def load_refusal(traceback: str) -> InputError:
    """Turn MicroPython's traceback into a sentence that names the place in the firmware."""
    places = re.findall(r'File "(firmware/[^"]+)", line (\d+)', traceback)
    where = " at {} line {}".format(*places[-1]) if places else ""
    cause = traceback.strip().rpartition("\n")[2].rstrip(".")
    return InputError(f"The firmware does not load{where} ({cause}); correct it and run again.")


def _run(*arguments: str) -> tuple[int, str]:
    try:
        import mpy_cross

        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except (ImportError, OSError, SystemExit) as error:
        # The package raises SystemExit if its program is missing.
        raise InputError(f"mpy-cross does not start ({error}); {_REMEDY}.") from error
    printed = process.communicate()[0].decode(errors="replace")
    return process.returncode, printed
