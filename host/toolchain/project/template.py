"""Write a small project that works."""

import os
from pathlib import Path

from ...boards.profile import FORMAT
from ...errors import InputError

_FILES = {
    "board.toml": """\
# A Raspberry Pi Pico with a MAX30100 and an ECG front end.
format = {format}
chip = "rp2040"
cpu_hz = 125_000_000

[ppg]
fs_hz = 100
sda = 4
scl = 5

[ecg]
fs_hz = 250
pin = 26
detector = "smoothed"  # chains/ecg_smoothed.py
""",
    "kernels/smoother.py": '''\
"""A one-pole low-pass filter."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SHIFT = const(0)
_STARTED = const(1)
_LEVEL = const(2)


def smoother_state(shift: int) -> ptr32:
    """Start with no level. Each sample moves it by 1 / 2**shift of the way."""
    state = words(3)
    state[_SHIFT] = shift
    return state


@micropython.viper
def smoother(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each sample by the level, which starts at the first sample. The shift floors."""
    level = state[_LEVEL]
    for i in range(count):
        if state[_STARTED] == 0:
            state[_STARTED] = 1
            level = block[i]
        level += (block[i] - level) >> state[_SHIFT]
        block[i] = level
    state[_LEVEL] = level
    return count
''',
    "chains/ecg_smoothed.py": '''\
"""The detector "smoothed": the kernel of this project, then dicrotic's default QRS detector."""

from . import ecg_default
from .stage import Stage


def stages(setup: dict) -> "list[Stage]":
    """List the stages for `setup["fs_hz"]`."""
    shift = 1 if setup["fs_hz"] < 500 else 2
    return [Stage("low_pass", "smoother", (shift,))] + ecg_default.stages(setup)
''',
    "test_project.py": '''\
"""Run these with pytest."""

from pathlib import Path

import numpy as np

import dicrotic
from dicrotic.workbench import check_kernel, open_project, prove_kernel

PROJECT = Path(__file__).parent
KERNEL = PROJECT / "kernels" / "smoother.py"


def by_definition(samples, shift):
    levels = [samples[0]]
    for sample in samples[1:]:
        levels.append(levels[-1] + (sample - levels[-1]) // 2**shift)
    return levels


def test_the_kernel_does_what_its_definition_says():
    noise = np.random.default_rng(0).integers(0, 2**16, 1000)
    result = check_kernel(KERNEL, by_definition, noise, params=(2,))
    assert result.bit_exact, result.problem


def test_no_ecg_can_overflow_the_kernel():
    proof = prove_kernel(KERNEL, params=(2,), input_range=(0, 65535))
    assert proof.proved, proof.reason


def test_the_simulated_board_finds_beats_and_agrees_with_the_host():
    with open_project(PROJECT) as project:
        result = dicrotic.verify(board=project.profile, seconds=8)
    assert result.bit_exact, result.problem
    assert result.beats >= 4
''',
    "README.md": """\
# A dicrotic project

| File | Holds |
|---|---|
| `board.toml` | The board, and which detector it runs |
| `kernels/smoother.py` | A kernel: a low-pass filter in MicroPython's viper |
| `chains/ecg_smoothed.py` | A detector: that kernel, then dicrotic's own stages |
| `test_project.py` | Tests, for `pytest` |

In this folder:

```sh
dicrotic verify --project .   # run it on a simulated board, bit for bit
dicrotic prove --project .    # prove that nothing can overflow
dicrotic compare --project .  # see what integers cost against float
dicrotic flash --project .    # put it on your board
```

dicrotic's page docs/adding-a-kernel.md explains the rest.
""",
}


def new_project(folder: str | os.PathLike[str]) -> list[Path]:
    """Write the files and give their paths. If any of them exists, nothing is written."""
    files = {Path(folder, name): text for name, text in _FILES.items()}
    if existing := [path for path in files if os.path.lexists(path)]:
        raise InputError(f"{existing[0]} exists; choose a new or empty folder.")
    try:
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_text(text.replace("{format}", str(FORMAT)), "utf-8")
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}); choose another folder."
        ) from error
    return list(files)
