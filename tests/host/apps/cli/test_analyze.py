import csv
import io
import sys

import numpy as np
import pytest

from dicrotic.natural_time import svm
from support.data import DATA, needs_data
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
