import gc
import sys
from dataclasses import replace
from types import FunctionType, ModuleType

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.apps.monitor import bench, connection
from dicrotic.apps.monitor.channels import BOARD
from dicrotic.errors import InputError
from dicrotic.hrv import Norm
from dicrotic.hw_sim import Subject
from dicrotic.verification import verify_capture
from support.data import DATA, needs_data
from support.monitor import feeding, run, until, wrong_firmware
from support.ports import ScriptedPort, raw_counts


@pytest.fixture
def feed(tmp_path):
    with feeding(tmp_path) as opened:
        yield opened


def times_s(feed, kind, signal):
    entries = feed.excerpt().entries
    return np.array([e["time_s"] for e in entries if (e["kind"], e["signal"]) == (kind, signal)])


def errors_s(found_s, true_s):
    return np.abs(found_s[:, None] - true_s).min(axis=1)


def outcome(feed):
    until(lambda: feed.describe()["measurement"]["stage"] in ("done", "retry"))
    return run(feed, 0)["measurement"]


def recorded(feed, folder, seconds):
    feed.record(True)
    name = run(feed, seconds)["recording"]["name"]
    feed.record(False)
    return folder / name


def test_the_figures_and_marks_are_those_of_the_subject(feed):
    figures = run(feed, 18)["figures"]
    subject = feed.simulated().bench.subject
    assert [lane["label"] for lane in figures["lanes"]] == ["ECG", "Infrared", "Red"]
    for channel in figures["channels"].values():
        assert channel["heart_rate_bpm"] == pytest.approx(72, abs=3)
        assert (channel["quality"], channel["gaps"]) == ("good", 0)
    assert figures["oximetry"]["spo2_percent"] == pytest.approx(97, abs=1)
    assert 120 < figures["durations_ms"]["pr"] < 200 and 340 < figures["durations_ms"]["qt"] < 420
    assert figures["proof"]["state"] == "exact" and figures["proof"]["samples"] > 17 * 350
    assert list(figures["classes"]) == ["N"]
    for kind, signal, true_s in (
        ("beat", "ecg", subject.r_peaks_s(0, 18)),
        ("label", "ecg", subject.r_peaks_s(0, 18)),
        ("beat", "ppg", subject.pulse_peaks_s(0, 18)),
    ):
        found_s = times_s(feed, kind, signal)
        assert len(found_s) >= 17 and errors_s(found_s, true_s).max() < 0.04


def test_every_detector_marks_each_beat_once(feed):
    run(feed, 8)
    subject = feed.simulated().bench.subject
    channels = [feed.channel("ecg"), feed.channel("ppg")]
    for turn in range(1, max(len(channel.detectors) for channel in channels)):
        for channel in channels:
            channel.choose(channel.detectors[min(turn, len(channel.detectors) - 1)])
        now_s = run(feed, 8)["now_s"]
        for signal, truth in (("ecg", subject.r_peaks_s), ("ppg", subject.pulse_peaks_s)):
            found_s = times_s(feed, "beat", signal)
            found_s = found_s[found_s > now_s - 8]
            near = np.abs(found_s - truth(now_s - 7.5, now_s - 2)[:, None]) < 0.2
            assert set(near.sum(axis=1)) == {1}, feed.channel(signal).detector
            # AMPD also takes some dicrotic waves for beats.
            assert len(found_s) <= 10 or "ampd" in feed.channel(signal).detector
    with pytest.raises(InputError, match="no such detector"):
        channels[0].choose("guess")


def test_heart_rate_and_noise_can_be_set(feed):
    bench.change_subject(feed.simulated(), 120, 0)
    figures = run(feed, 10)["figures"]
    assert figures["channels"]["ecg"]["heart_rate_bpm"] == pytest.approx(120, abs=8)
    bench.change_subject(feed.simulated(), 120, 100)
    assert run(feed, 12)["figures"]["channels"]["ecg"]["quality"] != "good"


def test_a_wrong_kernel_is_named_and_the_traces_go_on(tmp_path):
    with feeding(tmp_path, firmware=wrong_firmware(tmp_path)) as feed:
        state = run(feed, 6)
    assert state["status"] == "live" and state["now_s"] > 5.5
    assert state["figures"]["proof"]["state"] == "mismatch"
    assert "moving_sum" in state["figures"]["proof"]["detail"]


def test_a_pulled_cable_leaves_one_gap_and_the_check_resumes(feed):
    run(feed, 6)
    bench.inject_fault(feed.simulated(), "pull-cable", 8)
    out = run(feed, 7)
    assert (out["status"], out["bench"]["fault"]) == ("silent", "pull-cable")
    assert out["figures"]["proof"]["state"] == "waiting"
    assert out["figures"]["channels"]["ecg"]["heart_rate_bpm"] is None
    back = run(feed, 8)
    ecg = back["figures"]["channels"]["ecg"]
    assert (back["status"], back["figures"]["proof"]["state"], ecg["gaps"]) == ("live", "exact", 1)
    assert ecg["lost_s"] == pytest.approx(8, abs=0.3)
    assert ecg["heart_rate_bpm"] == pytest.approx(72, abs=4)


def test_no_fault_raises_a_false_alarm(feed):
    run(feed, 2)
    for name in bench.FAULTS:
        assert "AMOUNT" not in bench.explain_fault(name)
        bench.inject_fault(feed.simulated(), name, 1.5)
        assert run(feed, 5)["figures"]["proof"]["state"] == "exact", name
    state = run(feed, 8)
    assert state["now_s"] == pytest.approx(feed.source.elapsed_s(), abs=2)
    assert {channel["quality"] for channel in state["figures"]["channels"].values()} == {"good"}


def test_a_lifted_finger_and_a_lost_sensor_are_named(feed):
    assert run(feed, 10)["figures"]["oximetry"]
    bench.inject_fault(feed.simulated(), "finger-off", 3)
    figures = run(feed, 2)["figures"]
    assert (figures["channels"]["ppg"]["quality"], figures["oximetry"]) == ("no finger", None)
    bench.inject_fault(feed.simulated(), "unplug", 5)
    assert "0x57" in run(feed, 3)["problem"]


def test_a_recording_from_mid_stream_verifies_and_plays_again(feed, tmp_path):
    bench.change_subject(feed.simulated(), 95, 1)
    run(feed, 5)
    path = recorded(feed, tmp_path, 12)
    result = verify_capture(path)
    assert result.bit_exact and result.gaps == 0
    assert result.channels["ecg"].checked_samples == pytest.approx(12 * 250, rel=0.03)
    with feeding(tmp_path, source=str(path)) as replay:
        figures = run(replay, 11)["figures"]
        assert figures["proof"]["state"] == "exact" and figures["oximetry"]
        assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(95, abs=4)
        with pytest.raises(InputError, match="recording already"):
            replay.record(True)
        assert run(replay, 2)["status"] == "ended"


def test_a_recording_that_gets_nothing_leaves_no_file(feed, tmp_path):
    run(feed, 1)
    bench.inject_fault(feed.simulated(), "pull-cable", 10)
    assert not recorded(feed, tmp_path, 2).exists()


def test_a_full_disk_ends_the_recording_and_not_the_stream(feed, monkeypatch):
    def refuse(_file):
        raise OSError(28, "No space left on device")

    run(feed, 1)
    feed.record(True)
    monkeypatch.setattr("dicrotic.link.capture.writer._SYNC_EVERY_S", 0)
    monkeypatch.setattr("os.fsync", refuse)
    state = run(feed, 1)
    assert (state["status"], state["recording"]) == ("live", None)
    assert "No space left" in state["problem"]


def test_a_file_plays_under_its_own_names_with_no_made_up_spo2(tmp_path):
    subject, time_s = Subject(heart_rate_bpm=90), np.arange(15 * 200) / 200
    table = np.column_stack([time_s, subject.ecg_mv(time_s), -subject.reflectance(time_s)[1]])
    path = tmp_path / "both.csv"
    np.savetxt(path, table, delimiter=",", header="time,II,Pleth", comments="")
    with feeding(tmp_path, source=str(path)) as feed:
        figures = run(feed, 14)["figures"]
        with pytest.raises(InputError, match="its own rate"):
            bench.change_subject(feed.simulated(), 60, 1)
        assert run(feed, 2)["status"] == "ended"
    assert [lane["label"] for lane in figures["lanes"]] == ["II", "Pleth"]
    assert figures["oximetry"] is None and figures["proof"]["state"] == "exact"
    for channel in figures["channels"].values():
        assert channel["heart_rate_bpm"] == pytest.approx(90, abs=4)


@pytest.mark.parametrize("speaks", ["legacy", "text"])
def test_a_board_without_kernels_is_shown_and_recorded_but_not_vouched_for(
    speaks, tmp_path, monkeypatch
):
    if speaks == "legacy":
        port = ScriptedPort([row.tobytes() for row in raw_counts(40)], 400, needs_start=True)
    else:
        port = ScriptedPort([b"red=%d, ir=%d\n" % tuple(row) for row in raw_counts(40, 100)], 100)
    monkeypatch.setattr(connection, "open_serial", lambda *_: port)
    with feeding(tmp_path, source="COM9") as feed:
        figures = run(feed, 10)["figures"]
        assert BOARD not in feed.channel("ppg").detectors
        ir = dicrotic.read(recorded(feed, tmp_path, 10)).select("ir")
    assert figures["proof"]["state"] == "unchecked"
    assert figures["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(72, abs=4)
    assert len(ir.samples) / ir.fs_hz == pytest.approx(10, abs=0.5)


def test_a_late_gap_of_a_sketch_keeps_its_place_in_time(tmp_path, monkeypatch):
    lines = [b"ir=%d\n" % ir for ir in raw_counts(10, 25)[:, 1]] * 60
    port = ScriptedPort(lines, 25, silence_s=(560, 563))
    monkeypatch.setattr(connection, "open_serial", lambda *_: port)
    monkeypatch.setattr("dicrotic.apps.monitor.feed._REVIEW_EVERY_S", 10)
    with feeding(tmp_path, source="COM9", fs_hz=25) as feed:
        state = run(feed, 580)
    assert state["figures"]["channels"]["ppg"]["lost_s"] == pytest.approx(3, abs=0.3)
    assert state["now_s"] == pytest.approx(port.elapsed_s(), abs=1)


@pytest.mark.parametrize(("signal", "seconds"), [("ecg", 60), ("ppg", 120)])
def test_a_measurement_gives_the_subjects_hrv(signal, seconds, tmp_path):
    norms = (Norm("female", 20, 40, {"rmssd_ms": 41.0}),)
    with feeding(tmp_path, norms=norms) as feed:
        run(feed, 5)
        with pytest.raises(InputError, match="No row of the norms"):
            feed.measure(signal, seconds, 70, "male")
        feed.measure(signal, seconds, 30, "female")
        assert run(feed, 30)["measurement"]["elapsed_s"] == pytest.approx(30, abs=0.3)
        run(feed, seconds - 29)
        result = outcome(feed)
        true_ms = 1000 * np.diff(feed.simulated().bench.subject.r_peaks_s(5, 5 + seconds))
    rows = {row["label"]: row for row in result["measures"]}
    assert rows["SDNN"]["value"] == pytest.approx(true_ms.std(ddof=1), abs=2)
    assert rows["RMSSD"]["value"] == pytest.approx(np.sqrt(np.mean(np.diff(true_ms) ** 2)), abs=3)
    assert rows["RMSSD"]["group_mean"] == 41
    assert 0 < result["stress"]["percent"] < 100 and result["caution"] is None


@needs_data
def test_ectopic_beats_are_labelled_and_put_a_caution_on_the_score(tmp_path):
    with feeding(tmp_path, source=str(DATA / "mitdb" / "208.hea")) as feed:
        run(feed, 5)
        feed.measure("ecg", 60, 30, "male")
        figures = run(feed, 61)["figures"]
        assert "irregular" in outcome(feed)["caution"]
    assert figures["classes"]["V"] > 20 and figures["durations_ms"]["qrs"] < 110


@pytest.mark.parametrize("fault", ["motion", "finger-off", "pull-cable"])
def test_a_spoilt_measurement_gives_advice_and_no_score(feed, fault):
    run(feed, 2)
    feed.measure("ppg", 60, 30, "male")
    run(feed, 20)
    bench.inject_fault(feed.simulated(), fault, 60)
    run(feed, 41)
    result = outcome(feed)
    assert result["stage"] == "retry" and "hold still" in result["reason"]
    assert "stress" not in result


def test_stopping_ends_a_measurement_and_keeps_the_recording(feed, tmp_path):
    run(feed, 1)
    feed.measure("ecg", 60, 30, "male")
    feed.record(True)
    run(feed, 3)
    feed.stop()
    assert "stopped after 3 of 60 s" in outcome(feed)["reason"]
    assert verify_capture(next(tmp_path.iterdir())).bit_exact


def test_a_board_with_one_signal_offers_only_that(tmp_path):
    board = replace(boards.load("pico"), ecg=None, arrival_time=False)
    with feeding(tmp_path, board=board) as feed:
        assert list(run(feed, 2)["figures"]["channels"]) == ["ppg"]
        with pytest.raises(InputError, match="choose ppg"):
            feed.measure("ecg", 60, 30, "male")


def held_bytes(root):
    """Add up the data that can be reached from an object."""
    seen, waiting = {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen[id(item)] = item
            waiting += gc.get_referents(item)
    return sum(map(sys.getsizeof, seen.values()))


def test_memory_is_level_while_gaps_keep_coming(feed):
    def after_a_storm(seconds):
        bench.inject_fault(feed.simulated(), "flip-bytes", 1)
        for _ in range(seconds):
            bench.inject_fault(feed.simulated(), "pull-cable", 0.2)
            run(feed, 1)
        run(feed, 25)
        # The bench keeps every fault that was injected.
        return held_bytes(feed) - held_bytes(feed.source)

    before = after_a_storm(30)
    assert after_a_storm(60) < 1.02 * before
    assert feed.channel("ecg").tally.losses(0, 0)[0] > 80
