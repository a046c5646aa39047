"""How many times faster than real time `dicrotic run` is, by CPU time and without its start-up."""

import os
import tempfile
from pathlib import Path

from dicrotic.programs import run_program

PROGRAMS = Path(__file__).parents[1] / "tests" / "host" / "programs"
# The variants of the test sketch, by the letter that picks each.
SKETCHES = {"-": "reads the FIFO", "e": "calls analogRead", "f": "only prints"}
SCRIPTS = {
    "sleeps between reads": "measure(pause_ms=20)",
    "polls without a pause": "measure(pause_ms=0)",
}


def cpu_s(program: Path, seconds: float, **options: object) -> float:
    before = sum(os.times()[:4])
    run_program(program, seconds=seconds, sensor="max30102", **options)
    return sum(os.times()[:4]) - before


def report(name: str, program: Path, seconds: float, **options: object) -> None:
    extra_s = cpu_s(program, 1 + seconds, **options) - cpu_s(program, 1, **options)
    print(f"{name:40} {seconds / extra_s:5.1f} times real time", flush=True)


def main() -> None:
    scripts = PROGRAMS / "scripts"
    run_program(scripts, seconds=3)  # so that imports are not counted
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "main.py")
        for name, call in SCRIPTS.items():
            script.write_text(f"from oximeter import *\nstart()\n{call}\n", "utf-8")
            report(f"A script that {name}", script, 60, libraries=scripts)
    for letter, name in SKETCHES.items():
        report(f"A sketch that {name}", PROGRAMS / "sketches" / "Pulse", 10, send=[(0.01, letter)])


if __name__ == "__main__":
    main()
