"""The host's side of a script's process."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path

from ....errors import InputError
from ...bench import Bench
from ...events import Event, Kind
from ...subject import Subject
from ..program import Observed, ProgramBoard, Wiring
from .messages import Refusal, Start, Step

# Python's own loops use up simulated time, so only one call that never returns takes this long.
PATIENCE_S = 15
_START_PATIENCE_S = 120
_EXIT_PATIENCE_S = 5


class ScriptBoard(ProgramBoard):
    """The process works on a copy of `bench`, to which new faults and settings are passed on."""

    def __init__(
        self, bench: Bench, wiring: Wiring, script: Path, folders: tuple[Path, ...]
    ) -> None:
        super().__init__(bench)
        start = pickle.dumps(Start(script, folders, bench, wiring))
        self._typed = b""
        self._faults_passed = len(bench.faults)
        self._settings = self._subject_settings()
        self._answers: queue.SimpleQueue[Observed | Refusal | None] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            # -P keeps the working folder's modules from shadowing Python's own.
            [sys.executable, "-P", "-m", f"{__package__}.process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is the host's to handle
        )
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            self._ask(start, _START_PATIENCE_S)
        except BaseException:
            self.close()
            raise

    def advance(self, until_us: int) -> Observed:
        observed = Observed()
        if self._process.returncode is None:
            faults, settings = self.bench.faults, self._subject_settings()
            changes = dict(settings.items() - self._settings.items())
            step = Step(until_us, self._typed, faults[self._faults_passed :], changes)
            self._typed, self._faults_passed, self._settings = b"", len(faults), settings
            observed = self._ask(pickle.dumps(step), PATIENCE_S)
        self.bench.clock.now_us = until_us
        return observed

    def write(self, data: bytes) -> None:
        self._typed += data

    def close(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_PATIENCE_S)
        self._kill()

    def _subject_settings(self) -> dict[str, float]:
        subject = self.bench.subject
        if not isinstance(subject, Subject):
            return {}
        return {"heart_rate_bpm": subject.heart_rate_bpm, "noise": subject.noise}

    def _ask(self, message: bytes, patience_s: float) -> Observed:
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.write(message)
            self._process.stdin.flush()
        try:
            answer = self._answers.get(timeout=patience_s)
        except queue.Empty:
            return self._lost(
                "blocked", f"One call of the script did not return in {patience_s:g} s of real time"
            )
        if isinstance(answer, Refusal):
            raise InputError(answer.reason)
        return answer or self._lost("crashed", "The script's process ended abruptly")

    def _lost(self, kind: Kind, how: str) -> Observed:
        self._kill()
        now_us = self.bench.clock.now_us
        return Observed(events=[Event(kind, how, now_us, now_us, 1)])

    def _kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as stream, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self._answers.put(pickle.load(stream))
        self._answers.put(None)
