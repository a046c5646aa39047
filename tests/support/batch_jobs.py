"""A batch job that misbehaves as each file tells it to. Worker processes import it."""

import os
import signal
import stat
import time
from dataclasses import dataclass


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


@dataclass(frozen=True)
class ScriptedJob:
    """Gives a file's text as its row. A file that says "wait" first leaves its process ids."""

    def columns(self):
        return {"channel": str}

    def takes(self, path):
        return True

    def rows(self, path):
        text = path.read_text()
        mark = path.with_name(f".{path.stem}")
        if text == "crash" or (text == "crash once" and not mark.exists()):
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if text == "raise":
            raise ZeroDivisionError("oops")
        if text == "wait" and not mark.exists():
            mark.write_text(f"{os.getpid()} {os.getppid()}")
            time.sleep(60)
        if text == "stdin":
            text = "a pipe" if stat.S_ISFIFO(os.fstat(0).st_mode) else f"{os.read(0, 1)}"
        if text == "print":
            print("noise", flush=True)
        return [{"channel": text}]


def waiting_processes(path):
    """Give the ids of the process that holds a waiting file and of its parent."""
    mark = path.with_name(f".{path.stem}")
    return [int(word) for word in wait_for(lambda: mark.exists() and mark.read_text()).split()]
