import numpy as np
import pytest
import wfdb

from dicrotic.hw_sim import Subject
from support.data import DATA, needs_data

FS_HZ = 250


def write_record(folder, name, seconds=20, annotator="atr", late_s=0.0, unlabelled=()):
    """Write a synthetic ECG that is flat near its ends, and give its number of beats."""
    subject = Subject(2)
    peaks_s = subject.r_peaks_s(0.5, seconds - 0.5)
    times_s = np.clip(np.arange(seconds * FS_HZ) / FS_HZ, peaks_s[0] - 0.3, peaks_s[-1] + 0.4)
    ecg = subject.ecg_mv(times_s)[:, None]
    wfdb.wrsamp(name, FS_HZ, ["mV"], ["II"], ecg, fmt=["16"], write_dir=str(folder))
    if annotator:
        marks = np.round((np.delete(peaks_s, unlabelled) + late_s) * FS_HZ).astype(int)
        wfdb.wrann(name, annotator, marks, ["N"] * len(marks), write_dir=str(folder))
    return len(peaks_s)


def counts(summary):
    return [summary[key] for key in ("true_positives", "false_negatives", "false_positives")]


def test_a_folder_is_scored_record_by_record_and_gross(cli, tmp_path):
    beats = write_record(tmp_path, "a")
    write_record(tmp_path, "b", annotator="ii", unlabelled=[3, 7])
    write_record(tmp_path, "c", annotator=None)
    outcome = cli("score", tmp_path, "--json")
    assert outcome.status == 0
    assert [record["name"] for record in outcome.json["records"]] == ["a", "b"]
    assert counts(outcome.json["records"][1]) == [beats - 2, 0, 2]
    assert counts(outcome.json["gross"]) == [2 * beats - 2, 0, 2]
    assert "Left out c" in outcome.err
    assert cli("score", tmp_path).out.splitlines()[-2].split()[:2] == ["Gross", str(2 * beats - 2)]


def test_a_damaged_record_is_reported_and_fails_the_run(cli, tmp_path):
    beats = write_record(tmp_path, "a")
    write_record(tmp_path, "b")
    (tmp_path / "b.atr").write_bytes(b"\x01")
    outcome = cli("score", tmp_path, "--json")
    assert (outcome.status, list(outcome.json["failed"])) == (1, ["b"])
    assert counts(outcome.json["gross"]) == [beats, 0, 0]


def test_the_tolerance_and_the_annotator_are_options(cli, tmp_path):
    beats = write_record(tmp_path, "a", annotator="mine", late_s=0.1)
    arguments = ("score", tmp_path / "a", "--annotator", "mine", "--json")
    assert cli(*arguments).json["gross"]["bias_ms"] == pytest.approx(-100, abs=10)
    assert counts(cli(*arguments, "--tolerance-ms", 50).json["gross"]) == [0, beats, beats]


def test_classes_are_scored_on_request(cli, tmp_path):
    beats = write_record(tmp_path, "101", unlabelled=[5])
    confusion = cli("score", tmp_path, "--classes", "--json").json["gross"]["classes"]["confusion"]
    assert (sum(confusion["N"].values()), confusion["false"]["N"]) == (beats - 1, 1)
    shown = cli("score", tmp_path, "--classes")
    assert "F1 of V" in shown.out
    assert "Not a medical device" in shown.err
    assert "trained on 101" in shown.err


def test_ec57_skips_five_minutes(cli, tmp_path):
    write_record(tmp_path, "a", seconds=320)
    gross = cli("score", tmp_path / "a.hea", "--ec57", "--json").json["gross"]
    assert counts(gross) == [len(Subject(2).r_peaks_s(300, 319.5)), 0, 0]


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        ("empty", "", "holds no WFDB"),
        ("absent.hea", "", "absent"),
        ("a.hea", "--ec57", "skip less"),
        ("a.hea", "--skip-s nan", "skip"),
        ("a.hea", "--tolerance-ms 0.15", "tolerance-ms"),
        ("a.hea", "--annotator qrs", "no labels"),
        ("a.hea", "--classes --detector pan-tompkins", "drop --detector"),
        ("a.hea", "--classes --signal ppg --channel II", "need an ECG"),
        (".", "--detector nope", "choose from"),
    ],
)
def test_bad_input_gets_one_sentence(cli, tmp_path, target, options, cause):
    write_record(tmp_path, "a")
    (tmp_path / "empty").mkdir()
    outcome = cli("score", tmp_path / target, *options.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


@needs_data
@pytest.mark.parametrize(("signal", "labelled"), [("ecg", 815), ("ppg", 816)])
def test_a_capnobase_case(cli, signal, labelled):
    outcome = cli("score", DATA / "capnobase/0009_8min.mat", "--signal", signal, "--json")
    assert sum(counts(outcome.json["gross"])[:2]) == labelled
    assert outcome.json["gross"]["sensitivity_percent"] > 99
