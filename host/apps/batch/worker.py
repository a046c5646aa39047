"""A process that takes pickled tasks on stdin and answers each on stdout."""

import math
import os
import pickle
import sys
import threading
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from ...errors import InputError
from ...scoring.labels import NoLabelsError
from .outcome import Job, Outcome

# Nobody tells a worker on a cluster that the run is over.
_LONGEST_IDLE_S = 30


def attempt(job: Job, path: Path) -> Outcome:
    """Do a job on one recording. Whatever goes wrong becomes its reason."""
    columns = job.columns()
    try:
        rows = [
            {name: _cell(row.get(name), kind) for name, kind in columns.items()}
            for row in job.rows(path)
        ]
    except NoLabelsError as error:
        return Outcome("unlabelled", str(error))
    except InputError as error:
        return Outcome("failed", str(error))
    except OSError as error:
        return Outcome("failed", f"It cannot be read ({error.strerror}); check its access.")
    except MemoryError:
        return Outcome("failed", "There is too little memory for it; split it, or lower --workers.")
    except Exception as error:
        return Outcome("failed", f"dicrotic failed on it ({error!r}); please report this.")
    return Outcome("ok", rows=rows)


def _cell(value: Any, kind: type) -> Any:
    if value is None or value == "" or (kind is float and not math.isfinite(value)):
        return None
    return kind(value)


def _listen(pipe: IO[bytes], tasks: SimpleQueue[bytes]) -> None:
    """Pass on tasks. The pipe closes however the parent ends, and no work outlives it."""
    try:
        while True:
            tasks.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the tasks and the answers off stdin and stdout, out of any library's reach.

    On Windows, OpenBLAS looks at stdin as it loads, and would wait behind the listener's read.
    """
    stdin, stdout = sys.stdin.fileno(), sys.stdout.fileno()
    pipes = os.fdopen(os.dup(stdin), "rb"), os.fdopen(os.dup(stdout), "wb")
    with Path(os.devnull).open("r+b") as nothing:
        os.dup2(nothing.fileno(), stdin)
        os.dup2(nothing.fileno(), stdout)
    return pipes


def _serve() -> None:
    requests, answers = _take_pipes()
    tasks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    while True:
        try:
            task = tasks.get(timeout=_LONGEST_IDLE_S)
        except Empty:
            # An orderly exit would wait for the listener's hold on its pipe.
            os._exit(0)
        pickle.dump(attempt(*pickle.loads(task)), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
