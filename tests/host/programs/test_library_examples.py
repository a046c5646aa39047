"""The examples of our Arduino library, built with the real Arduino core."""

import pytest

from dicrotic import boards
from dicrotic.programs import run_program
from dicrotic.toolchain.avr.arduino import arduino_library
from dicrotic.toolchain.avr.toolchain import write_files
from dicrotic.toolchain.sources import firmware_folder
from support.programs import compiled, needs_arduino, texts

pytestmark = needs_arduino


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    libraries, builds = map(tmp_path_factory.mktemp, ("libraries", "builds"))
    write_files(libraries / "dicrotic", arduino_library(boards.load("uno"), firmware_folder()))
    folders = (libraries / "dicrotic" / "examples").iterdir()
    return {each.name: compiled(each, builds / each.name, libraries) for each in folders}


def test_every_example_compiles(examples):
    assert sorted(examples) == ["EcgBeats", "PpgBeats", "PpgSensor"]


def test_the_ecg_example_finds_every_beat(examples):
    run = run_program(examples["EcgBeats"], seconds=6, beat_pattern=r"(?P<ms>\d+)")
    assert (run.beat_f1_percent, run.beat_lag_s, run.findings) == (100, 0, ())


@pytest.mark.parametrize(("sensor", "fault"), [("max30100", "unplug"), ("max30102", "stuck-bus")])
def test_the_sensor_example_reads_either_part_and_recovers(examples, sensor, fault):
    options = {"sensor": sensor, "faults": [f"{fault}@0.2:0.1"], "warm_up_s": 6}
    run = run_program(examples["PpgSensor"], seconds=10, **options)
    assert "No sensor; check the wiring" in texts(run)
    assert run.failures(min_beat_f1_percent=100, max_rate_error_bpm=3) == []
    assert {finding.kind for finding in run.findings} <= {"samples-lost"}
