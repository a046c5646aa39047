"""`dicrotic build`: sizes, budgets, refusals, and the library for Arduino."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from dicrotic import boards
from dicrotic.toolchain.avr.stack import deepest_stack_bytes
from dicrotic.toolchain.golden import golden_lanes
from support.avr import needs_avr_gcc, needs_gcc
from support.firmware import edited_firmware

# Enough of Arduino for the example sketches. Time jumps a millisecond at each look.
ARDUINO = """
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
enum { A0 };
static unsigned long now_us;
static long next() { long value; if (scanf("%ld", &value) != 1) exit(0); return value; }
static unsigned long micros() { return now_us += 1000; }
static unsigned long millis() { return now_us / 1000; }
static int analogRead(int) { return next(); }
static struct {
    void begin(long) {}
    bool available() { return true; }
    long parseInt() { return next(); }
    void readStringUntil(char) {}
    void println(long value) { printf("%ld\\n", value); }
} Serial;
void setup(), loop();
int main() { setup(); for (;;) loop(); }
"""


def edited_profile(folder, name, old, new):
    text = Path(boards.__file__).with_name(f"{name}.toml").read_text()
    assert old in text
    (folder / "mine.toml").write_text(text.replace(old, new))
    return folder / "mine.toml"


@needs_avr_gcc
@pytest.mark.parametrize(
    ("board", "flash_bytes", "ram_bytes"), [("uno", 28_000, 1900), ("atmega8", 7500, 950)]
)
def test_the_shipped_boards_fit(cli, tmp_path, board, flash_bytes, ram_bytes):
    outcome = cli("build", "--board", board, "--json", "-o", tmp_path / "a.hex")
    assert outcome.status == 0
    assert outcome.json["flash_bytes"] <= flash_bytes
    assert outcome.json["ram_bytes"] <= ram_bytes
    records = (tmp_path / "a.hex").read_text().split()
    assert sum(int(record[1:3], 16) for record in records) == outcome.json["flash_bytes"]
    assert cli("build", "--board", board, "-o", tmp_path / "a.hex").status == 2


@needs_avr_gcc
@pytest.mark.parametrize(
    ("old", "new", "what"),
    [
        ("ram_bytes = 972", "ram_bytes = 500", "RAM"),
        ("flash_bytes = 7_680", "flash_bytes = 5000", "flash"),
        ("fs_hz = 400", 'fs_hz = 100\nfeatures = ["oximetry", "hrv"]', "flash"),
    ],
)
def test_past_the_budget_it_fails_and_writes_nothing(cli, tmp_path, old, new, what):
    profile = edited_profile(tmp_path, "atmega8", old, new)
    outcome = cli("build", "--board", profile, "--json", "-o", tmp_path / "a.hex")
    assert (outcome.status, outcome.json["within_budget"]) == (1, False)
    assert f"bytes of {what}, past its budget" in outcome.err
    assert not (tmp_path / "a.hex").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "key"),
    [
        ("atmega8", "\nbaud = 38_400", "\nbaud = 19_200", "link.baud is 19200"),
        ("atmega8", "\nbaud = 38_400", "\nbaud = 230_400", "link.baud of 230400"),
        ("atmega8", "16_000_000", "12_000_000", "cpu_hz"),
        ("uno", "format = 2", "arrival_time = true", "arrival_time"),
    ],
)
def test_what_an_atmega_cannot_do_is_refused_by_key(cli, tmp_path, name, old, new, key):
    outcome = cli("build", "--board", edited_profile(tmp_path, name, old, new))
    assert outcome.status == 2
    assert key in outcome.err


def test_a_missing_compiler_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = cli("build", "--board", edited_profile(tmp_path, "atmega8", "= 400", "= 200"))
    assert outcome.status == 2
    assert "apt install gcc-avr" in outcome.err


@pytest.mark.parametrize(
    ("path", "old", "new", "place"),
    [
        ("kernels/moving_sum.py", "head += 1", "head += 1.0", "moving_sum.py line"),
        ("kernels/moving_sum.py", "= words(", "= wurds(", "moving_sum.py line"),
        pytest.param("avr/uart.c", "in_head = ", "in_hed = ", "uart.c:", marks=needs_avr_gcc),
    ],
)
def test_a_broken_edit_is_placed(cli, tmp_path, path, old, new, place):
    copy = edited_firmware(tmp_path, path, old, new)
    outcome = cli("build", "--board", "atmega8", "--firmware", copy)
    assert outcome.status == 2
    assert place in outcome.err


def test_a_micropython_board_builds_to_a_folder(cli, tmp_path):
    outcome = cli("build", "--board", "pico", "--json", "-o", tmp_path)
    written = sum(path.stat().st_size for path in tmp_path.rglob("*.*"))
    assert (outcome.status, outcome.json["flash_bytes"]) == (0, written)


def test_the_stack_bound_follows_calls_and_adds_the_deepest_interrupt():
    functions = {"main": (4, "rcall a"), "a": (10, "rjmp b"), "b": (30, "ret")}
    functions |= {"__vector_1": (5, "reti"), "__vector_2": (9, "reti")}
    assembly = "".join(
        f"\t.type\t{name}, @function\n.L__stack_usage = {size}\n\t{body}\n\t.size\t{name}, .\n"
        for name, (size, body) in functions.items()
    )
    assert deepest_stack_bytes(assembly) == (2 + 4) + (2 + 30) + (2 + 9)


@needs_gcc
@needs_avr_gcc
def test_the_library_compiles_and_its_examples_find_beats(cli, tmp_path):
    assert cli("build", "--board", "uno", "--library", tmp_path).status == 0
    assert cli("build", "--board", "uno", "--library", tmp_path).status == 2
    assert "includes=dicrotic.h" in (tmp_path / "library.properties").read_text()
    (tmp_path / "Arduino.h").write_text(ARDUINO)
    sources = sorted(tmp_path.glob("src/*.c"))
    ecg = golden_lanes({"signal": "ecg", "fs_hz": 250}, 12)[:, :2500] >> 6
    ppg = golden_lanes({"signal": "ppg", "fs_hz": 100}, 12)[:, :1000]

    def run(*command, **options):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, **options)

    for c, cpp in ((["avr-gcc", "-mmcu=atmega328p"], "avr-g++"), (["gcc"], "g++")):
        run(*c, "-std=c99", "-pedantic", "-Wall", "-Werror", "-Os", "-c", *sources)
        objects = sorted(tmp_path.glob("*.o"))
        for name in ("EcgBeats", "PpgBeats"):
            sketch = ("-x", "c++", "-include", "Arduino.h", f"examples/{name}/{name}.ino")
            run(cpp, *c[1:], "-Isrc", *objects, *sketch, "-o", name)
    for name, lanes in (("EcgBeats", ecg), ("PpgBeats", ppg)):
        printed = run(tmp_path / name, input=" ".join(map(str, lanes.T.ravel())), text=True).stdout
        times_ms = np.array(printed.split(), dtype=int)
        assert len(times_ms) >= 10
        assert np.diff(times_ms)[1:] == pytest.approx(800, abs=15)
