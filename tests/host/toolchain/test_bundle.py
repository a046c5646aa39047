from dataclasses import replace

import pytest

from dicrotic import InputError, boards
from dicrotic.toolchain.bundle import build_bundle
from dicrotic.toolchain.sources import firmware_folder
from support.firmware import edited_firmware, plain_board

# The third byte of an .mpy file holds the architecture's number above two bits of sub-version.
NUMBERS = {"rp2040": 4, "esp32": 10, "esp32c3": 11}


@pytest.mark.parametrize("chip", NUMBERS)
def test_kernels_are_native_code_for_the_chip(chip):
    bundle = build_bundle(replace(plain_board(), chip=chip), firmware_folder())
    assert bundle.files["dicrotic/kernels/moving_sum.mpy"][2] >> 2 == NUMBERS[chip]
    assert list(bundle.files)[-1] == "main.py"
    assert 10_000 < bundle.flash_bytes < bundle.ram_bytes < 150_000


def test_it_holds_only_what_the_profile_uses():
    both = build_bundle(plain_board(), firmware_folder()).files
    ppg_only = build_bundle(plain_board(ecg=False), firmware_folder()).files
    assert "dicrotic/kernels/qrs_picker.mpy" in both.keys() - ppg_only.keys()
    assert "dicrotic/kernels/pan_tompkins.mpy" not in both


def test_a_kernel_that_an_edited_chain_adds_comes_along(tmp_path):
    old = 'Stage("dehummed"'
    copy = edited_firmware(
        tmp_path, "chains/ppg_default.py", old, f'Stage("a", "square", (1,)), {old}'
    )
    assert "dicrotic/kernels/square.mpy" in build_bundle(plain_board(), copy).files


@pytest.mark.parametrize("new", ["head +=", "head = state"], ids=["syntax", "viper types"])
def test_bad_firmware_is_refused_with_its_place(tmp_path, new):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", new)
    with pytest.raises(InputError, match=r"firmware/kernels/moving_sum.py line \d+"):
        build_bundle(boards.load("esp32"), copy)


def test_a_speed_that_the_console_does_not_have_is_refused():
    esp32 = boards.load("esp32")
    with pytest.raises(InputError, match=r"link\.baud must be 115200"):
        build_bundle(replace(esp32, link=replace(esp32.link, baud=921_600)), firmware_folder())
