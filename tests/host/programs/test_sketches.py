"""Sketches on the emulated Uno, built with the real Arduino core."""

import shutil
import sys

import pytest

from dicrotic import InputError
from dicrotic.programs import run_program
from support.programs import SKETCH, kinds, needs_arduino, texts

pytestmark = needs_arduino


@pytest.fixture
def variant(pulse_elf):
    def run(letter, seconds=1, send=(), **options):
        return run_program(pulse_elf, seconds=seconds, send=[(0.01, letter), *send], **options)

    return run


def test_a_sketch_is_built_run_and_scored_and_its_folder_is_left_alone():
    before = sorted(SKETCH.rglob("*"))
    run = run_program(SKETCH, seconds=6, warm_up_s=2)
    assert (run.beat_f1_percent, run.coverage_percent, run.findings) == (100, 100, ())
    assert run.rate_error_bpm < 3 and run.spo2_error_percent is None
    assert (run.lines[0].text, run.lines[0].time_s) == ("Hello", pytest.approx(0.051, abs=0.002))
    assert sorted(SKETCH.rglob("*")) == before


def test_a_hex_prints_what_its_elf_does(pulse_elf):
    files = [pulse_elf, *sorted(pulse_elf.parent.glob("*.hex"))]
    first, *others = (run_program(file, seconds=0.8).lines for file in files)
    assert len(first) > 1 and others and all(lines == first for lines in others)


def test_timers_and_ports_work(variant):
    assert texts(variant("p", 0.5))[1] == "11 250"


def test_analog_read_gives_the_ecg(variant):
    run = variant("e", 5, warm_up_s=0)
    assert (run.beat_f1_percent, run.findings) == (100, ())
    assert run.beat_lag_s == pytest.approx(0, abs=0.03)


def test_the_sensors_interrupt_reaches_the_chosen_pin(variant):
    run = variant("i", 1.2, int_pin=3)
    assert texts(run) == ["Hello", "100"] and run.findings == ()
    assert run.lines[1].time_s == pytest.approx(1.052, abs=0.004)


def test_serial_input_comes_at_its_time(variant):
    [line] = [line for line in variant("-", 0.5, [(0.3, "x")]).lines if line.text == "x"]
    assert 0.3 < line.time_s < 0.33


def test_a_display_answers_only_when_asked_for(variant):
    without = variant("d", 5, patience_s=1)
    assert sorted(kinds(without)) == ["absent-part", "hang"] and not without.completed
    assert "--ack 0x3c" in without.findings[0].remedy
    assert variant("d", 0.5, ack=[0x3C]).findings == ()


@pytest.mark.parametrize(
    ("letter", "kind"),
    [("s", "stack-overflow"), ("m", "stack-overflow"), ("w", "watchdog"), ("l", "samples-lost")],
)
def test_a_faulty_sketch_is_found_out(variant, letter, kind):
    assert kind in kinds(variant(letter, 0.7))


def test_a_flood_of_output_is_named(variant):
    assert kinds(variant("f", 1.2)) == ["flood"]


def test_an_endless_loop_ends_the_run_early(variant):
    run = variant("h", 3600, patience_s=1)
    assert (kinds(run), run.completed) == (["hang"], False) and run.seconds < 1.3


def test_a_driver_for_the_other_part_is_named(variant):
    run = variant("-", 0.5, sensor="max30100")
    assert kinds(run) == ["wrong-part"] and "--sensor max30102" in run.findings[0].remedy


def test_wire_without_a_timeout_never_recovers_from_a_stuck_bus(variant):
    assert "no-recovery" in kinds(variant("-", 3.2, faults=["stuck-bus@0.3:0.1"]))


def test_a_compile_error_shows_the_compilers_words_at_the_users_line(cli, tmp_path):
    sketch = tmp_path / "my sketch (1).ino"
    sketch.write_text("void setup() {}\r\nvoid loop() { blink(); }\r\n", "utf-16")
    outcome = cli("run", sketch)
    assert outcome.status == 2
    assert f"{sketch}:2:" in outcome.err and "was not declared" in outcome.err


def test_libraries_come_from_the_flag_and_then_the_sketchbook(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    sketch = tmp_path / "work" / "a.ino"
    sketch.parent.mkdir()
    sketch.write_text(
        "#include <A.h>\n#include <B.h>\n"
        "void setup() { Serial.begin(9600); Serial.println(A B); }\nvoid loop() {}\n"
    )
    with pytest.raises(InputError, match=r"has A\.h with --libraries"):
        run_program(sketch)
    for place in ("Arduino/libraries/A", "Arduino/libraries/B", "mine/B"):
        (tmp_path / place).mkdir(parents=True)
        (tmp_path / place / f"{place[-1]}.h").write_text(f'#define {place[-1]} "{place[:4]}"\n')
    assert texts(run_program(sketch, seconds=0.1, libraries=tmp_path / "mine")) == ["Ardumine"]


def test_arduino_cli_is_preferred_and_a_missing_tool_is_named(pulse_elf, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install arduino-builder"):
        run_program(SKETCH)
    tool = tmp_path / "arduino-cli"
    tool.write_text(
        f"#!{sys.executable}\nimport shutil, sys\n"
        "assert sys.argv[1] == 'compile' and 'arduino:avr:uno' in sys.argv\n"
        "build = sys.argv[sys.argv.index('--build-path') + 1]\n"
        f"shutil.copy({str(pulse_elf)!r}, build + '/sketch.ino.elf')\n"
    )
    tool.chmod(0o755)
    shutil.copy(tool, tmp_path / "arduino-builder")
    assert texts(run_program(SKETCH, seconds=0.1)) == ["Hello"]
