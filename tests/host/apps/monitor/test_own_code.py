from pathlib import Path

import numpy as np
import pytest

from dicrotic.apps.monitor import bench
from dicrotic.errors import InputError
from dicrotic.hw_sim.subject_settings import SubjectSettings
from dicrotic.toolchain.project import new_project, open_project
from dicrotic.toolchain.sources import load_board
from support import pulses
from support.monitor import feeding, run, sketch

PLOTTER = str(Path(__file__).parents[2] / "programs" / "scripts" / "plotter.py")


def test_a_users_script_shows_its_pulse_and_oxygen_and_feels_a_fault(tmp_path):
    subject = SubjectSettings(heart_rate_bpm=90, spo2_percent=92)
    with feeding(tmp_path, source=PLOTTER, columns="ir,red", subject=subject) as feed:
        state = run(feed, 12)
        bench.inject_fault(feed.simulated(), "finger-off", 8)
        lifted = run(feed, 4)["figures"]
    figures = state["figures"]
    assert (state["kind"], figures["proof"]["state"]) == ("program", "unchecked")
    assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(90, abs=5)
    assert figures["channels"]["ppg"]["lost_s"] == 0
    assert figures["oximetry"]["spo2_percent"] == pytest.approx(92, abs=2)
    assert (lifted["channels"]["ppg"]["state"], lifted["rate_from"]) == ("no finger", None)


def test_a_users_script_sees_a_recording_until_it_ends(tmp_path):
    path = tmp_path / "pulse.csv"
    wave, _ = pulses.pulse_wave(pulses.rhythm(100, 15), 50, 15)
    np.savetxt(path, wave, header="ppg", comments="")
    with feeding(tmp_path, source=PLOTTER, columns="ir,red", played=str(path), fs_hz=50) as feed:
        state = run(feed, 30)
    assert state["status"] == "ended"
    assert state["figures"]["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(100, abs=5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import time\nwhile True:\n    print('BPM', 72)\n    time.sleep(1)", "no stream of"),
    ],
)
def test_a_script_that_gives_no_samples_is_sent_to_run(cli, tmp_path, text, words):
    (tmp_path / "main.py").write_text(text)
    outcome = cli("monitor", tmp_path, "--no-browser", "--port", 0, "--sensor", "max30102")
    assert outcome.status == 2 and outcome.err.count("\n") == 1
    assert words in outcome.err and "dicrotic run" in outcome.err


def test_only_a_program_takes_a_recording_after_it(tmp_path):
    with pytest.raises(InputError, match="one source"), feeding(tmp_path, source="avr", played="x"):
        pass


def test_a_projects_detector_runs_on_the_board_and_for_a_sketch(tmp_path, monkeypatch):
    new_project(tmp_path / "mine")
    with open_project(tmp_path / "mine") as project:
        with feeding(tmp_path, board=load_board(project.profile)) as feed:
            on_board = run(feed, 7)
            samples = np.hstack([piece.counts[0] for piece in feed.channel("ecg").trace.pieces])
        sketch(monkeypatch, [f"ecg={sample}" for sample in samples], 250)
        with feeding(tmp_path, source="COM9") as feed:
            on_host = run(feed, 4.8)
    assert on_board["figures"]["proof"]["state"] == "exact"
    assert on_board["detectors"]["ecg"]["offered"][:3] == ["board", "smoothed", "default"]
    assert on_host["detectors"]["ecg"]["chosen"] == "smoothed"
    for state in (on_board, on_host):
        assert state["figures"]["channels"]["ecg"]["heart_rate_bpm"] == pytest.approx(72, abs=6)
