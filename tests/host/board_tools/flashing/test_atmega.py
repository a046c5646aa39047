"""The real avrdude against an emulated bootloader."""

import os

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.board_tools.flashing.atmega import install
from dicrotic.errors import InputError
from dicrotic.recording import Channel
from dicrotic.toolchain.avr.build import build_image
from dicrotic.toolchain.golden import golden_lanes
from dicrotic.toolchain.sources import firmware_folder
from support.avr import needs_avr_gcc, needs_avrdude, needs_emulator
from support.stk500 import Bootloader

pytestmark = [needs_avr_gcc, needs_avrdude]

FIRMWARE = firmware_folder()
UNO, ATMEGA8 = boards.load("uno"), boards.load("atmega8")
SKETCH = np.random.default_rng(0).bytes(3001) + b"\0"


@needs_emulator
def test_an_uno_is_flashed_and_then_runs_bit_exact(tmp_path):
    with Bootloader(UNO, SKETCH) as uno:
        done = install(UNO, FIRMWARE, uno.port, tmp_path / "backups")
        ecg = golden_lanes({"signal": "ecg", "fs_hz": 250}, 6)[0]
        result = dicrotic.verify(Channel("ecg", ecg * 1.0, 250, signal="ecg"), target=uno.port)
    assert done.backup.read_bytes() == SKETCH
    assert result.problem is None
    assert result.beats >= 4


def test_an_interrupted_run_can_be_repeated_and_the_first_copy_stays(tmp_path):
    program = build_image(ATMEGA8, FIRMWARE).program
    with (
        Bootloader(ATMEGA8, SKETCH, pages_left=10) as chip,
        pytest.raises(InputError, match="again"),
    ):
        install(ATMEGA8, FIRMWARE, chip.port, tmp_path)
    (first_copy,) = tmp_path.iterdir()
    with Bootloader(ATMEGA8, bytes(chip.flash[:-512])) as chip:
        assert install(ATMEGA8, FIRMWARE, chip.port, tmp_path).written
        pages = chip.pages_written
        assert not install(ATMEGA8, FIRMWARE, chip.port, tmp_path).written
    assert chip.flash.startswith(program)
    assert chip.pages_written == pages
    assert first_copy.read_bytes() == SKETCH


def test_another_chip_is_named_and_left_alone(tmp_path):
    with Bootloader(UNO, SKETCH) as uno, pytest.raises(InputError, match="is no atmega8"):
        install(ATMEGA8, FIRMWARE, uno.port, tmp_path)
    assert not uno.pages_written


def test_nothing_is_written_if_no_copy_can_be_kept(tmp_path):
    (tmp_path / "file").touch()
    with Bootloader(ATMEGA8, SKETCH) as chip, pytest.raises(InputError, match="cannot hold a copy"):
        install(ATMEGA8, FIRMWARE, chip.port, tmp_path / "file" / "backups")
    assert not chip.pages_written


def test_a_silent_port_is_explained(tmp_path):
    near, far = os.openpty()
    with os.fdopen(near), os.fdopen(far), pytest.raises(InputError, match="No bootloader answers"):
        install(ATMEGA8, FIRMWARE, os.ttyname(far), tmp_path)


def test_a_missing_port_is_explained(tmp_path):
    with pytest.raises(InputError, match="There is no port"):
        install(ATMEGA8, FIRMWARE, str(tmp_path / "ttyUSB9"), tmp_path)
