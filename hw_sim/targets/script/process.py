"""The process in which a script runs."""

import contextlib
import gc
import io
import os
import pickle
import random
import sys
from pathlib import Path
from typing import NoReturn

from ..program import Observed
from .loader import Loader, MissingModuleError
from .messages import Refusal, Start, Step
from .runtime import Restart, Runtime

_MEMORY_BYTES = 2**30  # beyond what the process has when the script starts
_RESTART_US = 100_000


class _Host:
    """The pipes, moved off the standard streams so that a script cannot spoil them."""

    def __init__(self) -> None:
        self._commands = os.fdopen(os.dup(0), "rb")
        self._answers = os.fdopen(os.dup(1), "wb")
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)
        self.start: Start = pickle.load(self._commands)

    def exchange(self, answer: Observed | Refusal) -> Step:
        try:
            self._answers.write(pickle.dumps(answer))
            self._answers.flush()
            step: Step = pickle.load(self._commands)
        except (EOFError, OSError):
            _switch_off()
        return step


def _switch_off() -> NoReturn:
    """Leave without an exception, which a script could catch, but save what it has written."""
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with contextlib.suppress(OSError, ValueError):
                each.flush()
    os._exit(0)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (used + _MEMORY_BYTES,) * 2)


def _boot(host: _Host, runtime: Runtime) -> None:
    """Run the script once. Its timers and interrupts outlive it, as at MicroPython's prompt."""
    loader = Loader(runtime, host.start.folders)
    try:
        with contextlib.suppress(SystemExit):
            loader.run_main(host.start.script)
        while runtime.alarms or runtime.pin_watchers:
            runtime.spend(_RESTART_US)
    except (SyntaxError, MissingModuleError) as error:
        while True:
            host.exchange(Refusal(loader.explain(error)))
    except Restart:
        raise
    except BaseException as error:
        runtime.power_down()
        runtime.print(loader.traceback(error).encode())
        runtime.note("crashed", loader.explain(error))
    else:
        runtime.note("finished")


def main() -> None:
    host = _Host()
    runtime = Runtime(host.start.bench, host.start.wiring, host.exchange)
    os.chdir(host.start.script.parent)
    random.seed(0)
    _limit_memory()
    runtime.spend(0)
    ended = False
    while True:
        try:
            if not ended:
                _boot(host, runtime)
                ended = True
            runtime.spend(_RESTART_US)
        except Restart:
            ended = False
            runtime.power_down()
            runtime.clock.now_us += _RESTART_US
            runtime.booted_us = runtime.clock.now_us


if __name__ == "__main__":
    main()
