import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.workbench import check_kernel

SOURCE = """
import micropython
from ..viper import ptr32, words

def weigh_state(gain):
    state = words(2)
    state[0] = gain
    return state

@micropython.viper
def weigh(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    last = state[1]
    for i in range(count):
        block[i] = block[i] * state[0] + last
        last = side[i]
    state[1] = last
    return count
"""
SAMPLES = np.arange(100)


def mirror(samples, side, gain):
    return samples * gain + np.append(0, side[:-1])


def check(folder, old="", new="", gain=3, encoding="utf-8"):
    (folder / "weigh.py").write_text(SOURCE.replace(old, new), encoding=encoding)
    return check_kernel(folder / "weigh.py", mirror, SAMPLES, (gain,), side=SAMPLES + 5)


def test_a_true_kernel_passes_as_windows_saves_it(tmp_path):
    assert check(tmp_path, "\n", "\r\n", encoding="utf-8-sig").bit_exact


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("state[1] = last", "pass", "Output 1 is 3; the mirror gives 8."),
        ("return count", "return count - 1", "outputs, the mirror 100"),
        ("last = side[i]", "last = side[i]; spare = [i]", "allocated"),
        ("* state[0]", "* 1.5", "does not compile as viper"),
        ("def weigh_state", "def other", "weigh_state"),
    ],
)
def test_each_fault_is_named(tmp_path, old, new, problem):
    result = check(tmp_path, old, new)
    assert not result
    assert problem in result.problem


def test_a_value_that_fits_32_bits_but_not_31_is_caught(tmp_path):
    assert "passed 2**30" in check(tmp_path, gain=2**24).problem


@pytest.mark.parametrize(
    "change",
    [
        {"path": "missing.py"},
        {"samples": []},
        {"samples": [0.5]},
        {"samples": [2**30]},
        {"side": [1]},
        {"block_sizes": [0]},
    ],
)
def test_bad_arguments_are_refused(tmp_path, change):
    (tmp_path / "weigh.py").write_text(SOURCE)
    arguments = {"path": tmp_path / "weigh.py", "mirror": mirror, "samples": SAMPLES}
    with pytest.raises(InputError):
        check_kernel(**{**arguments, **change})
