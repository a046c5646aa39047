import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from distributed import LocalCluster

from dicrotic import InputError
from dicrotic.apps.batch import cluster
from dicrotic.apps.batch.folder_run import run_batch
from support.batch_jobs import ScriptedJob, waiting_processes


@pytest.fixture(scope="module")
def address():
    with LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        dashboard_address=None,
        # Even without a dashboard the scheduler serves its health, by default on a fixed port.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as started:
        yield started.scheduler_address


def test_a_cluster_writes_the_same_bytes_as_local_cores(cli, folder, tmp_path, address):
    local, remote = tmp_path / "local.csv", tmp_path / "remote.csv"
    assert cli("batch", folder, "-o", local, "--workers", 1).status == 0
    assert cli("batch", folder, "-o", remote, "--scheduler", address).status == 0
    assert remote.read_bytes() == local.read_bytes()


def test_a_killed_worker_costs_nothing_and_a_crash_one_row(scripts, tmp_path, rows_of, address):
    folder, output = scripts(a="wait", b="crash", c="c", d="d"), tmp_path / "t.csv"
    runner = partial(cluster.on_cluster, address=address, note=print)
    with ThreadPoolExecutor() as thread:
        run = thread.submit(run_batch, folder, ScriptedJob(), output, runner)
        _, dask_worker = waiting_processes(folder / "a.txt")
        assert dask_worker != os.getpid()
        os.kill(dask_worker, signal.SIGKILL)
        assert [*run.result().failed] == ["b.txt"]
    assert [row["channel"] for row in rows_of(output)] == ["wait", "", "c", "d"]


def test_a_folder_that_workers_cannot_see_stops_the_run(tmp_path, address):
    with pytest.raises(InputError, match="cannot see"):
        list(cluster.on_cluster(ScriptedJob(), [tmp_path / "gone" / "a.txt"], address, print))


def test_a_silent_address_is_one_sentence(cli, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        silent = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = cli("batch", folder, "-o", tmp_path / "t.csv", "--scheduler", silent)
    assert result.status == 2 and result.err.count("\n") == 1 and "No Dask scheduler" in result.err
