"""Worker processes that hold one recording each, so that a crash costs no other.

Local runs and Dask's threads both compute through these, with the same settings. No library's
pool would do: those of concurrent.futures and loky break as a whole when one worker dies, and
Pebble's is built on multiprocessing, which a Dask worker may not use.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from .outcome import Job, Outcome

# A worker may be killed for no fault of the recording that it holds.
_TRIES = 2
# On Windows, Ctrl-C does not interrupt a wait, so none is longer than this.
_LONGEST_WAIT_S = 0.2
# Threads would compete for the cores, and their number changes the last bits of a sum.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

Outcomes = Generator[tuple[Path, Outcome], None, None]


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the parent alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ask(self, job: Job, path: Path) -> Outcome | None:
        """Give None if the process dies."""
        tasks, answers = self.process.stdin, self.process.stdout
        assert tasks and answers
        try:
            # Wrapped, so that the worker's listening thread has nothing to import.
            pickle.dump(pickle.dumps((job, path)), tasks)
            tasks.flush()
            outcome: Outcome = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return outcome

    def end(self) -> None:
        """Kill the process, close its pipes and wait for it."""
        with suppress(OSError), self.process:
            self.process.kill()


class WorkerPool:
    """Starts as many workers as there are threads that call it at once, and reuses them."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._lock = threading.Lock()
        self._stopped = False

    def compute(self, job: Job, path: Path) -> Outcome:
        """Do a job on one recording, and wait for it."""
        for tried in range(_TRIES):
            worker = self._take_worker(fresh=tried > 0)
            outcome = worker.ask(job, path)
            with self._lock:
                self._busy.remove(worker)
                if outcome and not self._stopped:
                    self._idle.append(worker)
                    return outcome
            worker.end()
        return Outcome(
            "failed",
            f"Its worker died twice (status {worker.process.returncode}); check the file, or "
            "lower --workers if memory is short.",
        )

    def stop(self) -> None:
        """End every worker now, and start no more."""
        with self._lock:
            self._stopped = True
            for worker in self._busy:
                worker.process.kill()
            while self._idle:
                self._idle.pop().end()

    def _take_worker(self, fresh: bool) -> _Worker:
        with self._lock:
            if self._stopped:
                raise CancelledError
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().end()
            worker = self._idle.pop() if self._idle and not fresh else _Worker()
            self._busy.add(worker)
            return worker


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_cores(job: Job, paths: Sequence[Path], workers: int | None = None) -> Outcomes:
    """Yield each recording's outcome as it comes. Closing the generator ends the work."""
    pool = WorkerPool()
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
    with ThreadPoolExecutor(workers or usable_cores()) as threads:
        try:
            futures = {threads.submit(pool.compute, job, path): path for path in paths}
            for future in futures:
                future.add_done_callback(finished.put)
            while futures:
                try:
                    future = finished.get(timeout=_LONGEST_WAIT_S)
                except Empty:
                    continue
                yield futures.pop(future), future.result()
        finally:
            pool.stop()
