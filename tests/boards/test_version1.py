"""The four profiles of the first release, as users have stored them."""

import shutil
from pathlib import Path

import pytest

from dicrotic import boards
from dicrotic.toolchain.building import build_firmware
from dicrotic.toolchain.sources import firmware_folder

RELEASED = Path(__file__).parent / "version1"


@pytest.mark.parametrize("name", ["pico", "esp32", "uno", "atmega8"])
def test_a_released_profile_builds_within_its_own_budget(name):
    board = boards.load(RELEASED / f"{name}.toml")
    if board.family == "avr" and not shutil.which("avr-gcc"):
        pytest.skip("needs avr-gcc")
    assert build_firmware(board, firmware_folder()).problem is None


@pytest.mark.parametrize(
    ("name", "first_line", "detector"),
    [
        ("uno", "format = 1", "compact"),
        ("uno", "", "compact"),
        ("uno", "format = 2", "default"),
        ("pico", "format = 1", "default"),
    ],
)
def test_only_format_1_on_an_atmega_keeps_the_older_detectors(tmp_path, name, first_line, detector):
    text = (RELEASED / f"{name}.toml").read_text().replace("format = 1", first_line)
    (tmp_path / "mine.toml").write_text(text)
    board = boards.load(tmp_path / "mine.toml")
    assert (board.ppg.detector, board.ecg.detector) == (detector, detector)
