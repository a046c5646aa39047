"""The real avrdude against an emulated bootloader."""

import os
import shutil

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.board_tools.flashing.atmega import install
from dicrotic.board_tools.flashing.bootloader import bootloader_bytes
from dicrotic.board_tools.flashing.recognition import recognise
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


def test_one_press_of_reset_flashes_an_atmega8(tmp_path):
    requests = []

    def ask(text):
        requests.append(text)
        chip.press_reset()

    with Bootloader(ATMEGA8, SKETCH, button=True) as chip:
        done = install(ATMEGA8, FIRMWARE, chip.port, tmp_path, ask)
    assert len(requests) == 1 and "reset" in requests[0]
    assert chip.flash.startswith(build_image(ATMEGA8, FIRMWARE).program)
    assert done.backup.read_bytes() == SKETCH


def test_a_larger_bootloader_than_the_profile_expects_is_not_written_into(tmp_path):
    with (
        Bootloader(ATMEGA8, SKETCH, own_bytes=1024) as chip,
        pytest.raises(InputError, match=r"leaves 7168 bytes.*burn Optiboot"),
    ):
        install(ATMEGA8, FIRMWARE, chip.port, tmp_path)
    assert not chip.pages_written


@pytest.mark.parametrize(
    ("flash", "size"),
    [
        (b"\1" * 7680 + b"\x11\x24" * 256, 512),
        (b"\1" * 100 + b"\xff" * 7068 + b"\2" * 1024, 1024),
        (b"\1" * 8192, 2048),
        (b"\xff" * 30720 + b"\2" * 1950 + b"\xff" * 98, 2048),
    ],
    ids=["Optiboot after a full sketch", "Arduino's", "hidden", "an old Nano's"],
)
def test_the_bootloader_is_sized_from_the_flash(flash, size):
    assert bootloader_bytes(flash) == size


@pytest.mark.parametrize("board", [UNO, ATMEGA8], ids=lambda board: board.name)
def test_an_atmega_is_recognised_by_its_bootloader(board, monkeypatch):
    monkeypatch.setattr("dicrotic.board_tools.flashing.recognition._PROMPT_PATIENCE_S", 0.2)
    with Bootloader(board, SKETCH) as chip:
        assert recognise(chip.port) == board
    assert not chip.pages_written


def test_a_broken_link_is_told_from_a_missing_bootloader_without_avrdudes_words(
    tmp_path, monkeypatch
):
    """avrdude 8 prints no signature unless it is wrong."""
    quiet = tmp_path / "avrdude"
    quiet.write_text(f'#!/bin/sh\nexec {shutil.which("avrdude")} "$@" >{tmp_path}/said 2>&1\n')
    quiet.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    with (
        Bootloader(ATMEGA8, SKETCH, pages_left=3) as chip,
        pytest.raises(InputError, match="broke"),
    ):
        install(ATMEGA8, FIRMWARE, chip.port, tmp_path)


def test_a_silent_port_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr("dicrotic.board_tools.flashing.atmega._RESET_PATIENCE_S", 0.5)
    near, far = os.openpty()
    with os.fdopen(near), os.fdopen(far), pytest.raises(InputError, match="No bootloader answers"):
        install(ATMEGA8, FIRMWARE, os.ttyname(far), tmp_path)


def test_a_missing_port_is_explained(tmp_path):
    with pytest.raises(InputError, match="There is no port"):
        install(ATMEGA8, FIRMWARE, str(tmp_path / "ttyUSB9"), tmp_path)
