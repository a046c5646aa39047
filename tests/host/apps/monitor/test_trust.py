import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.analysis import Options, analyze
from dicrotic.apps.monitor import bench
from dicrotic.errors import InputError
from dicrotic.hw_sim import Subject
from dicrotic.hw_sim.subject_settings import SubjectSettings
from support.ecg import make_ecg, rhythm
from support.monitor import feeding, run, sketch, until

RELEASED_CAPTURES = Path(__file__).parents[2] / "link" / "capture"


def pico(state_on_board):
    board = boards.load("pico")
    tables = {}
    for signal in ("ecg", "ppg"):
        table = getattr(board, signal)
        features = tuple(name for name in table.features if name != "state")
        tables[signal] = replace(table, features=("state",) * state_on_board + features)
    return replace(board, **tables)


def watch(feed, seconds):
    """Give the figures of every half second."""
    return [run(feed, 0.5)["figures"] for _ in range(2 * seconds)]


@pytest.mark.parametrize("on_board", [True, False])
def test_lead_off_is_named_and_the_pulse_gives_the_rate(on_board, tmp_path):
    with feeding(tmp_path, board=pico(on_board)) as feed:
        before = run(feed, 7)["figures"]
        assert (before["rate_from"], before["arrival"]["landmark"]) == ("ecg", "systolic peak")
        bench.inject_fault(feed.simulated(), "lead-off", 6)
        seen = watch(feed, 12)
    for figures in seen[4:10]:
        ecg = figures["channels"]["ecg"]
        assert (ecg["state"], ecg["quality"], ecg["heart_rate_bpm"]) == ("lead-off",) * 2 + (None,)
        assert (figures["durations_ms"], figures["arrival"]) == ({}, None)
        assert figures["rate_from"] == "ppg"
    for figures in seen:
        shown_bpm = figures["channels"][figures["rate_from"]]["heart_rate_bpm"]
        assert shown_bpm == pytest.approx(72, abs=7)
    assert (seen[-1]["rate_from"], seen[-1]["proof"]["state"]) == ("ecg", "exact")
    stretch = seen[-1]["lanes"][0]["unusable"][0]
    assert (stretch["start_s"], stretch["end_s"]) == pytest.approx((7, 13), abs=0.6)


def test_the_first_rate_says_how_few_intervals_it_has(tmp_path):
    with feeding(tmp_path) as feed:
        seen = [figures["channels"]["ecg"] for figures in watch(feed, 9) if figures]
    counts = [ecg["rate_intervals"] for ecg in seen if ecg["heart_rate_bpm"]]
    assert counts[0] < 4 and counts[-1] == 8


def test_motion_gives_q_and_no_durations(tmp_path):
    with feeding(tmp_path, board=pico(True)) as feed:
        calm_ms = run(feed, 10)["figures"]["durations_ms"]["qtc"]
        bench.inject_fault(feed.simulated(), "motion", 10)
        seen = watch(feed, 15)
    for figures in seen[8:18]:
        assert (figures["channels"]["ecg"]["quality"], figures["durations_ms"]) == ("noisy", {})
    assert set(seen[-1]["classes"]) == {"N", "Q"} and seen[-1]["classes"]["Q"] >= 9
    for figures in seen:
        assert figures["durations_ms"].get("qtc", calm_ms) == pytest.approx(calm_ms, abs=25)


def test_a_silent_channel_is_lost_time_on_the_page_and_in_a_recording(tmp_path):
    with feeding(tmp_path) as feed:
        run(feed, 4)
        feed.record(True)
        run(feed, 2)
        bench.inject_fault(feed.simulated(), "unplug", 60)
        ppg = run(feed, 4)["figures"]["channels"]["ppg"]
        assert (ppg["quality"], ppg["heart_rate_bpm"], ppg["gaps"]) == ("no data", None, 1)
        assert ppg["lost_s"] == pytest.approx(4, abs=0.7)
        bench.inject_fault(feed.simulated(), "pull-cable", 60)
        run(feed, 5)
        feed.record(False)
        recorded = run(feed, 0)["recorded"]
    ecg = dicrotic.read(tmp_path / recorded["name"]).select(signal="ecg")
    assert recorded["seconds"] == pytest.approx(ecg.duration_s, abs=0.2)
    assert recorded["lost_s"] == pytest.approx({"ecg": 5, "ppg": 9}, abs=0.4)


def test_a_sensor_that_starts_late_has_lost_the_start(tmp_path):
    with feeding(tmp_path) as feed:
        bench.inject_fault(feed.simulated(), "unplug", 3)
        channels = run(feed, 6)["figures"]["channels"]
    assert (channels["ecg"]["lost_s"], channels["ppg"]["gaps"]) == (0, 1)
    assert channels["ppg"]["lost_s"] == pytest.approx(3, abs=0.4)


def test_a_sketch_that_prints_both_colours_has_spo2_and_a_state(tmp_path, monkeypatch):
    light = 300_000 * np.array(Subject(spo2_percent=91).reflectance(np.arange(5000) / 100))
    light[:, 1600:3200] = np.random.default_rng(0).normal(900, 20, (2, 1600))
    sketch(monkeypatch, [f"red={red:.0f}, ir={ir:.0f}" for red, ir in light.T])
    monkeypatch.setattr("dicrotic.apps.monitor.feed._REVIEW_EVERY_S", 1)
    with feeding(tmp_path, source="COM9") as feed:
        before, lifted, long_lifted, back = (run(feed, s)["figures"] for s in (12, 5, 11, 14))
    for figures in (before, back):
        assert figures["oximetry"]["spo2_percent"] == pytest.approx(91, abs=1.5)
        assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(72, abs=4)
    for figures in (lifted, long_lifted):
        assert (figures["channels"]["ppg"]["state"], figures["oximetry"]) == ("no finger", None)
        assert figures["rate_from"] is None


def test_a_sketch_with_one_colour_has_one_lane_and_no_spo2(tmp_path, monkeypatch):
    _, light = Subject().reflectance(np.arange(1500) / 100)
    sketch(monkeypatch, [f"ir={300_000 * ir:.0f}" for ir in light])
    with feeding(tmp_path, source="COM9") as feed:
        figures = run(feed, 9)["figures"]
    assert ([lane["label"] for lane in figures["lanes"]], figures["oximetry"]) == (
        ["Infrared"],
        None,
    )


def test_a_calibration_takes_the_place_of_the_boards(tmp_path):
    with feeding(tmp_path, spo2_calibration=(100, -30, 0)) as feed:
        reading = run(feed, 9)["figures"]["oximetry"]
    assert reading["spo2_percent"] == pytest.approx(100 - 30 * reading["ratio"], abs=0.5)


def test_a_sketch_that_starts_in_the_dark_has_no_finger(tmp_path, monkeypatch):
    sketch(monkeypatch, [f"ir={ir:.0f}" for ir in np.random.default_rng(0).normal(900, 20, 1200)])
    with feeding(tmp_path, source="COM9") as feed:
        assert run(feed, 6)["figures"]["channels"]["ppg"]["state"] == "no finger"


def test_a_weak_pulse_keeps_its_rate(tmp_path):
    with feeding(tmp_path, subject=SubjectSettings(pulse="weak")) as feed:
        run(feed, 6)
        for figures in watch(feed, 10):
            assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(72, abs=7)


def test_a_slow_sketch_has_a_rate_and_spo2(tmp_path, monkeypatch):
    light = 300_000 * np.array(Subject(spo2_percent=91).reflectance(np.arange(400) / 20))
    sketch(monkeypatch, [f"red={red:.0f}, ir={ir:.0f}" for red, ir in light.T], 20)
    with feeding(tmp_path, source="COM9") as feed:
        figures = run(feed, 11)["figures"]
    assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(72, abs=4)
    assert figures["oximetry"]["spo2_percent"] == pytest.approx(91, abs=2)


def test_a_fast_sketch_has_a_rate_and_durations(tmp_path, monkeypatch):
    ecg, _ = make_ecg(rhythm(72, 16), 2000)
    sketch(monkeypatch, [f"ecg={2000 + 800 * mv:.0f}" for mv in ecg], 2000)
    with feeding(tmp_path, source="COM9") as feed:
        figures = run(feed, 7)["figures"]
    assert figures["channels"]["ecg"]["heart_rate_bpm"] == pytest.approx(72, abs=2)
    assert 60 < figures["durations_ms"]["qrs"] < 120


@pytest.mark.parametrize("name", ["version1_pico.dcap", "version1_uno.dcap"])
def test_the_stream_of_the_released_firmware_still_shows(name, tmp_path):
    with feeding(tmp_path, source=str(RELEASED_CAPTURES / name)) as feed:
        figures = run(feed, 7)["figures"]
    assert figures["proof"]["state"] == "exact"
    for channel in figures["channels"].values():
        assert (channel["state"], channel["lost_s"]) == ("usable", 0)
        assert channel["heart_rate_bpm"] == pytest.approx(72, abs=5)


def test_a_measurement_of_the_relaxed_subject_is_saved_with_its_recording(tmp_path):
    with feeding(tmp_path) as feed:
        run(feed, 2)
        feed.measure("ecg", 60, 30, "male")
        run(feed, 1)
        with pytest.raises(InputError, match="needs this recording"):
            feed.record(False)
        assert run(feed, 61)["recording"] is None
        shown = until(lambda: (m := feed.describe()["measurement"])["stage"] == "done" and m)
    assert shown["stress"]["applies"] and shown["stress"]["band"] != "high"
    saved = json.loads((tmp_path / shown["saved_as"]).read_text())
    assert (saved["stress"], saved["age_years"]) == (shown["stress"], 30)
    again = analyze(dicrotic.read(tmp_path / saved["recording"]), Options(protocol_s=60))
    assert again.hrv.rmssd_ms == pytest.approx(saved["analysis"]["hrv"]["rmssd_ms"], rel=0.05)


def test_a_cancelled_measurement_ends_only_a_recording_of_its_own(tmp_path):
    with feeding(tmp_path) as feed:
        run(feed, 1)
        for own in (True, False):
            feed.record(not own)
            feed.measure("ecg", 60, 30, "male")
            run(feed, 1)
            feed.forget_measurement()
            assert (run(feed, 0)["recording"] is None) == own
