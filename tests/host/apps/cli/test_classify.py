"""`classify`, and `train`, whose models it reads."""

import csv

import numpy as np
import pytest
import wfdb

from dicrotic.classification import training
from support.ectopy import ectopic_ecg


def write_record(folder, name="patient", cycles=3, seed=0):
    samples, times_s, truth = ectopic_ecg(cycles=cycles, seed=seed)
    wfdb.wrsamp(name, 250, ["mV"], ["II"], samples[:, None], fmt=["16"], write_dir=str(folder))
    marks = np.rint(250 * times_s).astype(int)
    wfdb.wrann(name, "atr", marks, truth.tolist(), write_dir=str(folder))
    return folder / f"{name}.hea", truth.tolist()


def test_json_has_a_label_and_waves_for_every_beat(cli, tmp_path):
    record, truth = write_record(tmp_path)
    result = cli("classify", record, "--json").json
    assert result["labels"] == truth
    assert result["times_s"] == cli("beats", record, "--json").json["times_s"]
    assert result["counts"]["V"] == 3 and 350 < result["durations_ms"]["qt"] < 450
    assert result["waves"]["p"]["peak_s"][truth.index("V")] is None
    assert "Not a medical device" in result["notice"]


def test_files_are_written_and_never_overwritten_unasked(cli, tmp_path):
    record, truth = write_record(tmp_path)
    files = ("--annotations", tmp_path / "my beats.cls")
    shown = cli("classify", record, *files)
    assert shown.status == 0 and "QTc" in shown.out and "Not a medical device" in shown.out
    marks = wfdb.rdann(str(tmp_path / "my beats"), "cls")
    assert marks.symbol == truth and marks.fs == 250
    assert np.abs(marks.sample - wfdb.rdann(str(tmp_path / "patient"), "atr").sample).max() <= 5
    rows = list(csv.DictReader(cli("classify", record, "--csv").out.splitlines()))
    assert [row["label"] for row in rows] == truth and rows[truth.index("V")]["pr_ms"] == ""
    assert cli("classify", record, *files).status == 2
    assert cli("classify", record, *files, "--force").status == 0


def test_a_flat_line_gives_a_reason_and_empty_annotations(cli, tmp_path):
    (tmp_path / "flat.csv").write_text("ecg\n" + "512\n" * 2000)
    shown = cli("classify", tmp_path / "flat.csv", "--fs", 250, "--annotations", tmp_path / "a.cls")
    assert shown.status == 0 and "No beats" in shown.out
    assert len(wfdb.rdann(str(tmp_path / "a"), "cls").sample) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("classify", "patient.hea", "--channel", "II", "--signal", "ppg"), "need an ECG"),
        (("classify", "patient.hea", "--model", "patient.dat"), "not a beat model"),
        (("classify", "patient.hea", "--model", "none.json"), "no model file"),
        (("classify", "patient.hea", "--annotations", "patient.dat", "--force"), "their own"),
        (("classify", "patient.hea", "--csv", "--json"), "choose one"),
        (("train", "nobody"), "no WFDB record"),
        (("train", ".", "--ds1"), "DS1 lacks 101"),
        (("train", "patient", "--annotator", "xyz"), "no labels"),
        (("train", "patient", "--output", "patient.atr"), "exists already"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, monkeypatch, arguments, message):
    write_record(tmp_path, cycles=1)
    monkeypatch.chdir(tmp_path)
    shown = cli(*arguments)
    assert shown.status == 2 and message in shown.err


def test_a_users_model_follows_from_its_seed_and_labels_a_new_record(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "_UPDATES", 400)
    (tmp_path / "set").mkdir()
    first, second = (write_record(tmp_path / "set", f"r{seed}", 8, seed)[0] for seed in (1, 2))
    runs = {"a": (tmp_path / "set",), "b": (second, first), "c": (first, second, "--seed", 1)}
    for name, arguments in runs.items():
        result = cli("train", *arguments, "-o", tmp_path / name, "--json").json
        assert result["counts"]["V"] == 16
        assert result["records"] == ["r1", "r2"] and not result["same_as_shipped"]
    a, b, c = ((tmp_path / name).read_text().replace('"seed":1', '"seed":0') for name in runs)
    assert a == b != c
    record, truth = write_record(tmp_path)
    assert cli("classify", record, "--model", tmp_path / "a", "--json").json["labels"] == truth


def test_the_5_10_4_network_is_trained_and_run_with_its_own_classes(cli, tmp_path):
    write_record(tmp_path, cycles=12)
    model, page = tmp_path / "model.json", tmp_path / "page.html"
    trained = cli("train", tmp_path, "--network", "5-10-4", "-o", model, "--json")
    assert list(trained.json["counts"]) == [*"NLRV"] and "no L beats" in trained.err
    record, truth = write_record(tmp_path, "other", seed=1)
    labels = cli("classify", record, "--model", model, "--json", "--html", page).json["labels"]
    assert labels == [label.replace("S", "N") for label in truth]
    assert "left bundle-branch block" in page.read_text(encoding="utf-8")
    assert "little better" in cli("classify", record, "--network", "5-10-4").out
    assert cli("classify", record, "--network", "default", "--model", model).status == 2
