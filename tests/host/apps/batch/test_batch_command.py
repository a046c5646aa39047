import subprocess
import sys

import pyarrow.parquet
import pytest

from dicrotic import read
from dicrotic.analysis import Options, analyze, as_row
from dicrotic.apps.batch.jobs import AnalyzeJob, ScoreJob, SweepJob
from dicrotic.apps.batch.worker import attempt
from dicrotic.classification import load_model
from dicrotic.record_scoring import Rules


def test_analysis_gives_a_row_a_file_in_csv_and_parquet(cli, folder, rows_of, monkeypatch):
    monkeypatch.chdir(folder)
    result = cli("batch", ".", "--json")
    assert (result.status, result.json["ok"], [*result.json["failed"]]) == (0, 4, ["=notes.txt"])
    rows = rows_of(folder / "study-analyze.csv")
    assert [row["file"] for row in rows] == [
        "'=notes.txt",
        *("a.hea", "b.hea", "bare.hea", "day 2/rr.txt"),
    ]
    assert rows[0]["reason"].startswith("'=notes.txt holds no rows of numbers")
    alone = cli("analyze", "b.hea", "--json").json
    assert float(rows[2]["hrv.rmssd_ms"]) == alone["hrv"]["rmssd_ms"]

    # The first table now lies among the recordings.
    assert cli("batch", ".", "-o", "all.parquet", "--workers", 1).status == 0
    table = pyarrow.parquet.read_table("all.parquet")
    as_text = [{k: "" if v is None else str(v) for k, v in it.items()} for it in table.to_pylist()]
    assert as_text == rows
    assert str(table.schema.field("pat.median_ms").type) == "double"
    assert not list(folder.glob("*.resume*"))


def test_scores_equal_those_of_the_score_command(cli, folder, tmp_path, rows_of):
    flags = ("--skip-s", 10, "--tolerance-ms", 50)
    output = tmp_path / "scores.csv"
    assert cli("batch", folder, "--job", "score", "-o", output, "--workers", 1, *flags).status == 0
    rows = rows_of(output)
    assert [row["status"] for row in rows] == ["ok", "ok", "unlabelled"]
    assert str(folder) not in rows[2]["reason"]
    for row, alone in zip(
        rows, cli("score", folder, "--json", *flags).json["records"], strict=False
    ):
        assert int(row["true_positives"]) == alone["true_positives"] > 50
        assert float(row["jitter_ms"]) == alone["jitter_ms"]


def test_every_figure_of_an_analysis_has_a_column_that_keeps_it(folder):
    options = Options(window_s=60)
    path = folder / "day 2" / "rr.txt"
    windows = analyze(read(path), options).windows
    rows = attempt(AnalyzeJob(options), path).rows
    assert len(rows) == 3
    for row, window in zip(rows, windows, strict=True):
        expected = {name: None if it == "" else it for name, it in as_row(window).items()}
        del expected["name"], row["notes"]
        assert row == expected


def test_a_sweep_gives_a_row_a_setting(cli, folder):
    axes = cli("compare", folder / "a.hea", "--json").json["sweep"]["axes"]
    rows = attempt(SweepJob(), folder / "a.hea").rows
    assert [(it["setting"], it["value"], it["holds"], it["shared_percent"]) for it in rows] == [
        (name, point["value"], point["holds"], (point["beats"] or {}).get("shared_percent"))
        for name, axis in axes.items()
        for point in axis["points"]
    ]


def test_classes_add_columns(folder):
    (row,) = attempt(ScoreJob(Rules(model=load_model(None))), folder / "a.hea").rows
    assert row["N.f1_percent"] > 90
    assert row["F.sensitivity_percent"] is None


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "t.xlsx"], ".csv or .parquet"),
        (["-o", "old.csv"], "--force"),
        (["-o", "study/finger.csv", "--force"], "one of the recordings"),
        (["--detector", "best"], "choose from"),
        (["--ec57"], "--job score"),
        (["--job", "sweep", "--window", "60"], "--job analyze"),
        (["--window", "1"], "--window"),
        (["--fs", "0"], "--fs"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:0"], "drop --workers"),
    ],
)
def test_bad_usage_is_refused_and_touches_nothing(cli, folder, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    for kept in (tmp_path / "old.csv", folder / "finger.csv"):
        kept.write_text("1\n2\n")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    result = cli("batch", "study", *flags)
    assert result.status == 2 and words in result.err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_folder_without_recordings_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "holds no recordings" in cli("batch", tmp_path).err
    assert "does not exist" in cli("batch", "nowhere").err


def test_a_missing_extra_is_named_before_any_work(cli, folder, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[parquet]" in cli("batch", folder, "-o", tmp_path / "t.parquet").err
    assert "[cluster]" in cli("batch", folder, "-o", tmp_path / "t.csv", "--scheduler", "").err
    assert [*tmp_path.iterdir()] == [folder]


def test_the_jobs_load_no_heavy_library_before_they_need_it():
    code = "import sys, dicrotic.apps.batch.jobs; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"scipy.signal", b"pandas", b"matplotlib"} & set(loaded.split())
