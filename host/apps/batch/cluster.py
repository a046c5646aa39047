"""Spread recordings over a Dask cluster whose machines see the same files."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...errors import InputError, import_extra
from .outcome import Job, Outcome
from .worker_pool import Outcomes, WorkerPool

CONNECT_TIMEOUT_S = 10
_pool = WorkerPool()


def on_cluster(
    job: Job, paths: Sequence[Path], address: str, note: Callable[[str], None]
) -> Outcomes:
    """Yield each recording's outcome as it comes. Dask repeats what a lost machine held."""
    distributed = import_extra("distributed", "cluster")
    with _without_logs(), _connect(distributed, address) as client:
        if not client.nthreads():
            note(f"{address} has no workers yet; waiting for one.")
        # Dask would look inside a dataclass for futures, and build it anew.
        task = _Task(job, version("dicrotic"))
        futures = dict(zip(client.map(task, paths, pure=False, key="dicrotic"), paths, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            yield futures.pop(future), _result(distributed, future, address)


class _Task:
    """Runs in a thread of a Dask worker."""

    def __init__(self, job: Job, release: str) -> None:
        self.job, self.release = job, release

    def __call__(self, path: Path) -> Outcome:
        if (theirs := version("dicrotic")) != self.release:
            raise InputError(
                f"A Dask worker has dicrotic {theirs}, not {self.release}; install the same on all."
            )
        if not path.parent.is_dir():
            raise InputError(
                f"A Dask worker cannot see {path.parent}; mount it at that path on every machine."
            )
        return _pool.compute(self.job, path)


def _connect(distributed: Any, address: str) -> Any:
    try:
        if not address.strip():
            raise ValueError("Dask would start a cluster of its own")
        return distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r}; start one, and give the address that it "
            "prints, such as tcp://127.0.0.1:8786."
        ) from error


def _result(distributed: Any, future: Any, address: str) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except distributed.KilledWorker:
        return Outcome("failed", "Dask lost every worker that it was given to; run it again.")
    except InputError:
        raise
    except (CancelledError, OSError) as error:
        raise InputError(
            f"The cluster at {address} dropped the work; run the same command again to resume."
        ) from error
    except Exception as error:
        raise InputError(
            f"The cluster cannot run dicrotic ({error!r}); install the same version on its "
            "scheduler and workers."
        ) from error
    return outcome


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each trouble that is reported here in a sentence."""
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
