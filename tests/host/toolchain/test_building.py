"""What `build` refuses, and the room that the shipped profiles leave."""

import subprocess
from dataclasses import replace

import pytest

from dicrotic import InputError, boards
from dicrotic.toolchain import mpy
from dicrotic.toolchain.building import SPARE_HEAP_SHARE, build_firmware
from dicrotic.toolchain.sources import firmware_folder
from support.avr import needs_avr_gcc
from support.firmware import edited_firmware, plain_board

MICROPYTHON_PROFILES = [n for n in boards.names() if boards.load(n).family == "micropython"]


@pytest.mark.parametrize("name", MICROPYTHON_PROFILES)
def test_a_shipped_profile_leaves_a_quarter_of_its_heap(name):
    """By the estimate, which benchmarks/heap.py checks on the Pico image."""
    board = boards.load(name)
    build = build_firmware(board, firmware_folder())
    assert build.ram_bytes <= (1 - SPARE_HEAP_SHARE) * board.facts.ram_bytes


def test_a_profile_that_will_not_fit_is_told_what_to_drop(cli, tmp_path):
    plain = build_firmware(plain_board(ecg=False), firmware_folder())
    (tmp_path / "tight.toml").write_text(
        'chip = "rp2040"\n[ppg]\nfs_hz = 100\nsda = 4\nscl = 5\nfeatures = ["contact", "hrv"]\n'
        f"[budget]\nram_bytes = {plain.ram_bytes + 7000}"
    )
    outcome = cli("build", "--board", tmp_path / "tight.toml")
    assert outcome.status == 1
    assert "drop hrv from ppg.features" in outcome.err


@pytest.mark.parametrize(
    ("name", "table", "changes", "reason"),
    [
        ("esp32", "ppg", {"sda": 6}, "belongs to the flash"),
        ("esp32", "ppg", {"scl": 1}, "belongs to the console"),
        ("esp32", "ppg", {"sda": 35}, "input only"),
        ("esp32", "ppg", {"sda": 24}, "lacks"),
        ("esp32-s3", "ppg", {"sda": 19}, "belongs to USB"),
        ("esp32-c3", "ppg", {"scl": 18}, "belongs to USB"),
        ("esp32-c3", "ppg", {"i2c_bus": 1}, "one I²C bus"),
        ("pico", "ecg", {"pin": 29}, "VSYS"),
        ("pico-w", "ppg", {"sda": 24, "scl": 25}, "the radio"),
    ],
)
def test_a_pin_that_the_board_needs_is_refused(name, table, changes, reason):
    board = boards.load(name)
    board = replace(board, **{table: replace(getattr(board, table), **changes)})
    with pytest.raises(InputError, match=reason):
        build_firmware(board, firmware_folder())


def test_a_board_that_leaves_a_reserved_pin_free_may_use_it():
    board = replace(plain_board(), ecg=replace(plain_board().ecg, pin=29), free_pins=(29,))
    assert build_firmware(board, firmware_folder()).problem is None


def test_an_edit_that_the_board_does_not_run_draws_a_warning(cli, tmp_path):
    edited_firmware(tmp_path, "avr/twi.c", "RECOVERY_PULSES 9", "RECOVERY_PULSES 8")
    copy = edited_firmware(tmp_path, "ppg_channel.py", "SILENCE_MS = 500", "SILENCE_MS = 400")
    outcome = cli("build", "--board", "pico", "--firmware", copy, "--force")
    assert outcome.status == 0
    assert "avr/twi.c" in outcome.err and "ppg_channel.py" not in outcome.err
    assert "--force has no effect" in outcome.err


@needs_avr_gcc
def test_arduinos_bootloader_leaves_an_atmega8_too_little():
    board = boards.load("atmega8")
    board = replace(board, link=replace(board.link, bootloader_baud=19_200))
    assert "of 7168; burn Optiboot" in build_firmware(board, firmware_folder()).problem


def test_an_mpy_cross_that_does_not_start_is_named(monkeypatch):
    def dies(*_, **options):
        return subprocess.Popen(["sh", "-c", "exit 127"], **options)

    monkeypatch.setattr("mpy_cross.run", dies)
    with pytest.raises(InputError, match=r"mpy-cross does not run.*127.*pip install"):
        mpy.compile_module("never_compiled.py", "", "armv6m")
