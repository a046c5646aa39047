import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial

import psutil
import pytest

from dicrotic import InputError
from dicrotic.analysis import Options
from dicrotic.apps.batch.folder_run import run_batch
from dicrotic.apps.batch.jobs import AnalyzeJob, ScoreJob
from dicrotic.apps.batch.journal import journal_path, open_journal
from dicrotic.apps.batch.worker import attempt
from dicrotic.apps.batch.worker_pool import on_cores
from dicrotic.record_scoring import Rules
from support.batch_jobs import ScriptedJob, wait_for, waiting_processes

# The command, with the scripted job in place of the sweep.
COMMAND = """
import signal, sys
from dicrotic.apps.batch import jobs
from dicrotic.apps.cli.main import main
from support.batch_jobs import ScriptedJob
signal.signal(signal.SIGINT, signal.default_int_handler)
jobs.SweepJob = lambda *options: ScriptedJob()
sys.exit(main())
"""


def in_process(job, paths):
    for path in paths:
        yield path, attempt(job, path)


def interrupt_at_the_end(folder, job, output):
    def runner(job, paths):
        yield from in_process(job, paths)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batch(folder, job, output, runner)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_crash_costs_one_row(scripts, tmp_path, rows_of):
    folder = scripts(a="crash", b="crash once", c="raise", d="print", e="x;=1+1")
    run_batch(folder, ScriptedJob(), tmp_path / "t.csv", partial(on_cores, workers=2))
    rows = rows_of(tmp_path / "t.csv")
    assert [row["channel"] for row in rows] == ["", "crash once", "", "print", "x;'=1+1"]
    assert "worker died twice" in rows[0]["reason"]
    assert "ZeroDivisionError" in rows[2]["reason"]


def test_a_library_that_looks_at_stdin_does_not_wait_behind_the_tasks(scripts):
    """OpenBLAS does so as it loads, and Windows blocks it while a read of that pipe is pending."""
    ((_, outcome),) = on_cores(ScriptedJob(), [scripts(a="stdin") / "a.txt"])
    assert outcome.rows == [{"channel": "b''"}]


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_leaves_no_worker_and_resumes(scripts, tmp_path, rows_of, stop, status):
    folder, output = scripts(a="longest", b="wait", c="end"), tmp_path / "t.csv"
    flags = ["batch", folder, "--job", "sweep", "--workers", "1", "-o", output]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *flags], env=environment, stderr=subprocess.PIPE
    ) as run:
        worker, _ = waiting_processes(folder / "b.txt")
        journal = journal_path(output)
        wait_for(lambda: b"longest" in journal.read_bytes() and not _is_writing(journal))
        run.send_signal(stop)
        assert b"Traceback" not in run.communicate(timeout=30)[1]
    assert run.returncode == status and not output.exists()
    wait_for(lambda: has_ended(worker), 10)

    assert run_batch(folder, ScriptedJob(), output, in_process).resumed == 1
    assert [row["channel"] for row in rows_of(output)] == ["longest", "wait", "end"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scripts", "t.csv"]


def _is_writing(journal):
    """SQLite commits by zeroing the head of its rollback file."""
    return any(journal.with_name(f"{journal.name}-journal").read_bytes()[:8])


def test_a_resumed_table_equals_a_fresh_one(folder):
    job, resumed, fresh = AnalyzeJob(Options()), folder / "a.csv", folder / "fresh.csv"
    interrupt_at_the_end(folder, job, resumed)
    assert run_batch(folder, job, resumed, in_process).resumed == 4
    assert run_batch(folder, job, fresh, in_process).resumed == 0
    assert resumed.read_bytes() == fresh.read_bytes()


@pytest.mark.parametrize("suffix", [".hea", ".dat", ".atr"])
def test_a_changed_file_is_computed_again_even_with_its_old_time(folder, tmp_path, suffix):
    job, output, changed = ScoreJob(Rules()), tmp_path / "t.csv", folder / f"a{suffix}"
    interrupt_at_the_end(folder, job, output)
    before = changed.stat()
    changed.write_bytes(bytes(before.st_size))
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run_batch(folder, job, output, in_process).resumed == 2


def test_other_options_never_mix(folder, tmp_path):
    output, other = tmp_path / "t.csv", ScoreJob(Rules(skip_s=5))
    interrupt_at_the_end(folder, ScoreJob(Rules()), output)
    with pytest.raises(InputError, match="other options"):
        run_batch(folder, other, output, in_process)
    assert run_batch(folder, other, output, in_process, force=True).resumed == 0


def test_a_journal_in_use_or_newer_or_foreign_is_left_alone(scripts, tmp_path):
    folder, output = scripts(a="a"), tmp_path / "t.csv"
    journal = journal_path(output)
    run = partial(run_batch, folder, ScriptedJob(), output, in_process, force=True)
    with open_journal(journal, "", False, print), pytest.raises(InputError, match="Another run"):
        run()
    interrupt_at_the_end(folder, ScriptedJob(), output)
    with closing(sqlite3.connect(journal)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="newer"):
        run()
    journal.write_text("my own notes")
    with pytest.raises(InputError, match="not from dicrotic"):
        run()
    assert journal.read_text() == "my own notes"


def test_a_name_that_is_not_utf8_gets_its_row(scripts, tmp_path, rows_of):
    folder = scripts(**{os.fsdecode(b"caf\xe9"): "x"})
    run_batch(folder, ScriptedJob(), tmp_path / "t.csv", in_process)
    assert rows_of(tmp_path / "t.csv")[0]["file"] == r"caf\udce9.txt"
