"""Compiled programs that cannot run are refused with the cause."""

import subprocess
from pathlib import Path

import pytest

from dicrotic import InputError
from dicrotic.programs.images import read_image
from support.programs import needs_arduino

pytestmark = needs_arduino


@pytest.mark.parametrize("suffix", [".elf", ".hex"])
@pytest.mark.parametrize("chip", ["atmega2560", "atmega32u4", "atmega8", "attiny85"])
def test_a_program_for_another_avr(tmp_path, chip, suffix):
    (tmp_path / "a.c").write_text("int main(void) { for (;;); }")
    subprocess.run(["avr-gcc", f"-mmcu={chip}", "a.c", "-o", "a.elf"], cwd=tmp_path, check=True)
    subprocess.run(["avr-objcopy", "-Oihex", "a.elf", "a.hex"], cwd=tmp_path, check=True)
    with pytest.raises(InputError, match=f"(?i)is for (an {chip}|another chip); build it for"):
        read_image(tmp_path / f"a{suffix}")


def test_a_program_for_another_processor(tmp_path):
    (tmp_path / "a.elf").write_bytes(Path("/bin/sh").read_bytes())
    (tmp_path / "a.hex").write_text(":020000040800F2\n:04000000005000208C\n:00000001FF\n")
    for name in ("a.elf", "a.hex"):
        with pytest.raises(InputError, match="is for another chip"):
            read_image(tmp_path / name)


@pytest.mark.parametrize("suffix", [".elf", ".hex"])
@pytest.mark.parametrize("kept_bytes", [0, 45, 900, 3001])
def test_a_file_cut_short(pulse_elf, tmp_path, suffix, kept_bytes):
    cut = tmp_path / f"cut{suffix}"
    cut.write_bytes(pulse_elf.with_suffix(suffix).read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match="is damaged"):
        read_image(cut)


def test_a_wrong_checksum_and_a_huge_file(pulse_elf, tmp_path):
    text = pulse_elf.with_suffix(".hex").read_text()
    for damaged, cause in ((text.replace("0C94", "0C95", 1), "checksum"), (text * 99, "too big")):
        (tmp_path / "a.hex").write_text(damaged)
        with pytest.raises(InputError, match=cause):
            read_image(tmp_path / "a.hex")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_hex_saved_by_an_editor_is_the_same_program(pulse_elf, tmp_path, encoding):
    text = pulse_elf.with_suffix(".hex").read_text()
    (tmp_path / "a.HEX").write_text(text.lower().replace("\n", " \r\n\r\n"), encoding)
    saved, built = read_image(tmp_path / "a.HEX"), read_image(pulse_elf)
    assert (saved.flash, saved.static_end) == (built.flash, built.static_end)
