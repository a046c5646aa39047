import csv
import io
import sys

import numpy as np
import pytest

from dicrotic.hw_sim import Subject
from dicrotic.natural_time import svm
from support.data import DATA, needs_data
from support.reports import plot_titles
from support.rhythms import resting

INTERVALS_MS = (1000 * resting(700)).round()


@pytest.fixture
def rr_list(tmp_path):
    path = tmp_path / "=rest.txt"
    np.savetxt(path, INTERVALS_MS, "%d")
    return path


def test_json_holds_the_fixed_keys_and_the_settings(cli, rr_list):
    found = cli("analyze", rr_list, "--json").json
    steps = np.diff(INTERVALS_MS)
    assert found["hrv"]["mean_hr_bpm"] == pytest.approx(60_000 / INTERVALS_MS.mean())
    assert found["hrv"]["sdnn_ms"] == pytest.approx(INTERVALS_MS.std(ddof=1))
    assert found["hrv"]["rmssd_ms"] == pytest.approx(np.sqrt(np.mean(steps**2)))
    assert found["hrv"]["pnn50_percent"] == pytest.approx(100 * np.mean(np.abs(steps) > 50))
    assert found["hrv"]["spectrum"]["settings"]["lf_hz"] == [0.04, 0.15]
    assert 30 < found["stress"]["percent"] < 80
    assert found["natural_time"]["lambda7"] > found["natural_time"]["lambda49"] > 0
    assert found["cleaning"]["coverage_percent"] == 100
    assert found["hrv"]["sdann_ms"] is None
    assert "5 min" in found["hrv"]["reasons"]["sdann_ms"]


def test_the_table_shows_all_that_was_asked_for(cli, rr_list, tmp_path):
    norms = tmp_path / "norms.csv"
    norms.write_text("sex,age_min,age_max,rmssd_ms\nf,20,29,90\n")
    outcome = cli(
        *("analyze", rr_list, "--norms", norms, "--age", 25, "--sex", "Female", "--svm"),
        *("--pss10", "0,0,0,0,0,0,0,0,0,0", "--window", 300, "--block", 200, "--shuffles", 1),
    )
    assert outcome.status == 0
    for text in ("RMSSD", "below", "16 of 40", "Λ49", "resembles", "Windows", "by block", "ν"):
        assert text in outcome.out
    assert outcome.out.lower().count("not a medical device") == 3


def test_csv_has_a_row_a_window_and_no_formula(cli, rr_list):
    rows = list(csv.DictReader(io.StringIO(cli("analyze", rr_list, "--csv", "--window", 120).out)))
    assert [float(row["start_s"]) for row in rows] == [0, 120, 240, 360, 480]
    assert rows[0]["name"].startswith("'=rest")
    assert float(rows[0]["hrv.mean_hr_bpm"]) == pytest.approx(75, abs=0.5)
    assert len(cli("analyze", rr_list, "--csv").out.splitlines()) == 2


def test_only_the_svm_needs_an_extra(cli, rr_list, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.svm", None)
    svm._fitted.cache_clear()
    assert cli("analyze", rr_list, "--json").json["natural_time_labels"]["svm"] is None
    outcome = cli("analyze", rr_list, "--svm")
    assert (outcome.status, "[train]" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    "flags",
    [
        "--json --csv",
        "--clean kubios",
        "--protocol 90",
        "--protocol 60 --end 70",
        "--start 9999",
        "--start nan",
        "--start 20 --end 10",
        "--window 1",
        "--window 5000",
        "--step 10",
        "--segment 0",
        "--pss10 1,2,3",
        "--scales seven",
        "--scales 2",
        "--block 50",
        "--norms missing.csv --age 30",
        "--norms missing.csv",
    ],
)
def test_bad_usage_is_one_sentence(cli, rr_list, flags):
    outcome = cli("analyze", rr_list, *flags.split())
    assert (outcome.status, outcome.out, len(outcome.err.splitlines())) == (2, "", 1)


@needs_data
def test_cleaning_takes_the_premature_beats_out_of_a_real_ecg(cli):
    record = DATA / "mitdb" / "100.hea"
    cleaned, raw = (
        cli("analyze", record, "--json", "--clean", m).json for m in ("default", "none")
    )
    # The cardiologists' labels give 27.5 ms for the normal intervals, and 63.2 ms for all.
    assert cleaned["hrv"]["rmssd_ms"] == pytest.approx(27.5, abs=1.5)
    assert raw["hrv"]["rmssd_ms"] > 60


def test_labels_need_their_flag_and_show_their_false_alarms(cli, rr_list):
    plain, labelled = (cli("analyze", rr_list, *flag).out for flag in ((), ("--labels",)))
    assert not any(word in plain for word in ("Sudden", "resembles", "Research"))
    assert "33 of 54" in next(line for line in labelled.splitlines() if "Sudden-death" in line)


def test_the_rate_leads_and_what_is_missing_takes_one_line(cli, rr_list):
    lines = cli("analyze", rr_list).out.splitlines()
    assert "75 bpm over 12 min" in lines[1]
    assert [line for line in lines if "arrival" in line or "SDANN" in line] == lines[-1:]
    assert not any(" - " in line for line in lines)


def test_a_long_recording_gets_a_stress_score_and_no_band(cli, rr_list):
    stress = cli("analyze", rr_list, "--json").json["stress"]
    assert (stress["applies"], stress["band"]) == (False, "high")
    assert "%, high" not in cli("analyze", rr_list).out
    assert "%, high" in cli("analyze", rr_list, "--end", 120).out


@pytest.mark.parametrize(
    "flags", ["--cuff 120/80", "--pat hilbert", "--spo2-calibration 110,-25", "--detector ampd"]
)
def test_a_flag_that_cannot_apply_draws_a_warning(cli, rr_list, flags):
    outcome = cli("analyze", rr_list, *flags.split())
    assert outcome.status == 0
    assert f"{flags.split()[0]} has no effect" in outcome.err


@pytest.fixture
def light_log(tmp_path):
    """A minute at a true 91 %, beside a reference oximeter that reads 4 points less."""
    red, ir = Subject(spo2_percent=91).reflectance(np.arange(60 * 100) / 100)
    table = np.column_stack((red, ir, np.full(len(ir), 87)))
    table[:, :2] *= 100_000 / ir.mean()
    np.savetxt(tmp_path / "finger.csv", table, "%d", ",", header="red,ir,ref", comments="")
    return tmp_path / "finger.csv", "--fs", 100


def test_red_and_ir_give_spo2_with_its_caution_and_trend(cli, light_log, tmp_path):
    found = cli("analyze", *light_log, "--json").json["oximetry"]
    assert found["spo2_percent"] == pytest.approx(91, abs=1.5)
    assert found["ratio"] == pytest.approx(0.76, abs=0.06)
    assert found["coverage_percent"] > 70
    assert "uncalibrated" in cli("analyze", *light_log, "--html", tmp_path / "a.html").out
    assert "SpO2, %" in plot_titles((tmp_path / "a.html").read_text("utf-8"))


def test_a_fitted_calibration_can_be_given_again(cli, light_log):
    fitted = cli("analyze", *light_log, "--spo2-reference", "ref", "--json").json
    terms = ",".join(map(str, fitted["spo2_fit"]["terms"]))
    given = cli("analyze", *light_log, "--spo2-calibration", terms, "--json").json
    assert given["oximetry"] == fitted["oximetry"]
    assert given["oximetry"]["spo2_percent"] == pytest.approx(87, abs=0.5)
    assert cli("analyze", *light_log, "--spo2-reference", "absent").status == 2
