"""`dicrotic run`, and a program behind a port and in a test."""

import json
import subprocess
import sys

import numpy as np
import pytest
import serial

from dicrotic.hw_sim import Subject, Trace
from support.programs import SCRIPTS, script

MAIN = SCRIPTS / "main.py"


def test_the_output_has_its_times_and_the_score_follows(cli):
    outcome = cli("run", MAIN, "--seconds", 4)
    assert outcome.status == 0
    assert outcome.out.splitlines()[0].split()[1] == "Beat!"
    assert 0 < float(outcome.out.split()[0]) < 2
    assert "CPython" in outcome.out and "No findings" in outcome.out


def test_json_follows_the_subjects_options_and_the_seed(cli):
    options = ("--seconds", 12, "--heart-rate", 100, "--spo2", 88, "--pulse", "strong", "--json")
    first, again, other = (cli("run", MAIN, *options, "--seed", n).json for n in (1, 1, 2))
    assert first == again and first["lines"] != other["lines"]
    assert first["lines"][0].keys() == {"time_s", "text"}
    assert (first["rate_bpm"], first["spo2_percent"]) == pytest.approx((100, 88), abs=5)
    assert (first["beat_f1_percent"], first["samples_lost"], first["findings"]) == (100, 0, [])


def test_what_was_not_printed_is_null_and_meets_no_limit(cli):
    outcome = cli("run", SCRIPTS / "plotter.py", "--seconds", 1, "--max-rate-error", 3, "--json")
    keys = ("beat_f1_percent", "rate_error_bpm", "spo2_error_percent")
    assert [outcome.json[key] for key in keys] == [None] * 3
    assert outcome.status == 1 and "no such reading" in outcome.err


@pytest.mark.parametrize(("limit", "status"), [(5, 0), (0.1, 1)])
def test_a_limit_sets_the_exit_status(cli, limit, status):
    assert cli("run", MAIN, "--seconds", 8, "--max-rate-error", limit).status == status


def test_the_page_keeps_output_as_text_and_the_trace_loads(cli, tmp_path):
    main = script(tmp_path, "from oximeter import *\nprint('<b>\\x1b[2J')\nstart()\nmeasure(400)")
    page, trace = tmp_path / "run.html", tmp_path / "bus.jsonl"
    arguments = ("run", main, "--seconds", 3, "--html", page, "--trace", trace)
    assert "\x1b[2J" not in cli(*arguments).out
    html = page.read_text("utf-8")
    assert "&lt;b&gt;" in html and "1 samples-lost" in html
    assert "SPO2_CONFIG=27" in str(Trace.load(trace)).splitlines()[0]
    assert cli(*arguments).status == 2


def test_a_recording_plays_in_two_colours_and_says_whose_beats_stand_in(cli, tmp_path):
    times_s = np.arange(2000) / 100
    light = Subject(0, 55, perfusion_percent=0.6, spo2_percent=85).reflectance(times_s)
    rows = np.column_stack([times_s, *(np.round(2e5 * each) for each in light)])
    np.savetxt(tmp_path / "log.csv", rows, "%.2f", ",", header="time_s,red,ir", comments="")
    result = cli("run", MAIN, tmp_path / "log.csv", "--json").json
    assert "dicrotic's own beats" in result["truth"] and result["seconds"] == 20
    assert (result["rate_bpm"], result["spo2_percent"]) == pytest.approx((55, 85), abs=3.5)


def test_a_recordings_labels_are_the_truth(cli, tmp_path):
    import wfdb

    subject, times_s = Subject(), np.arange(2000) / 100
    pulse = -subject.reflectance(times_s)[1][:, None]
    wfdb.wrsamp("r", 100, ["NU"], ["PLETH"], pulse, fmt=["16"], write_dir=str(tmp_path))
    every_other = np.round(100 * subject.r_peaks_s(0, 20)[::2]).astype(int)
    wfdb.wrann("r", "atr", every_other, ["N"] * len(every_other), write_dir=str(tmp_path))
    result = cli("run", MAIN, tmp_path / "r.hea", "--json").json
    assert result["truth"] == "the recording's labels"
    assert result["true_rate_bpm"] == pytest.approx(36, abs=1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.ino"], "does not exist"),
        ([SCRIPTS.parent], "no program"),
        ([MAIN, "--seconds", "1e9"], "between 0.1 and 3600"),
        ([MAIN, "--seconds", "nan"], "between 0.1 and 3600"),
        ([MAIN, "--ack", "0x78"], "halve an address"),
        ([MAIN, "--send", "x"], "such as 1:x"),
        ([MAIN, "--send", "99:x"], "after the run's end"),
        ([MAIN, "--libraries", "nowhere"], "is no folder"),
        ([MAIN, "--fault", "gremlins"], "gremlins"),
        ([MAIN, "--trace", MAIN, "--force"], "would overwrite"),
    ],
)
def test_bad_input_names_its_cause(cli, arguments, words):
    outcome = cli("run", *arguments)
    assert outcome.status == 2 and words in outcome.err


def test_the_fixture_finds_a_program_beside_the_test(run_program):
    assert run_program("scripts/main.py", seconds=6).failures(min_beat_f1_percent=99) == []


def test_simulate_puts_a_program_behind_a_port():
    command = [sys.executable, "-m", "dicrotic", "simulate", str(MAIN), "--tcp", "0", "--json"]
    with subprocess.Popen(
        [*command, "--seconds", "20"], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            announced = process.stdout.readline()
            with serial.serial_for_url(json.loads(announced)["port"], timeout=60) as port:
                assert port.readline() == b"Beat!\r\n"
        finally:
            process.terminate()
