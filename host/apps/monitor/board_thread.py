"""The one thread that touches the board. Requests queue for it, and read what it last published."""

import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from ...errors import InputError
from ...hw_sim.targets.board import FirmwareCrashError
from .choices import Choice, find_choice
from .feed import Feed
from .journal import Excerpt
from .library import Library
from .settings import Settings

_IDLE_S = 0.1
# A simulation that has fallen further behind than this does not race to catch up.
_LARGEST_LAG_S = 0.5


class BoardThread:
    """Runs one feed at a time, and holds a simulated or recorded one to the wall clock."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.library = Library(settings.folder)
        self._choice: Choice | None = None
        self._feed: Feed | None = None
        self._problem: str | None = None
        self._due_s = 0.0
        self._closing = False
        self._jobs: SimpleQueue[tuple[Callable[[], None], Future[None]]] = SimpleQueue()
        self._publish()
        self._thread = threading.Thread(target=self._run, name="monitor", daemon=True)
        self._thread.start()

    def live(self, stream: str = "", cursor: int = 0) -> dict[str, Any]:
        """Give the present state, and the entries that a reader at `cursor` lacks."""
        state, excerpt = self._published
        return state | excerpt.since(stream, cursor)

    def connect(self, key: str) -> tuple[str, ...]:
        """Change to another source, and give what its reader inferred and the idle flags."""
        choice = find_choice(key, self.settings, self.library)
        self._call(lambda: self._open(choice))
        source = self._feed.source if self._feed else None
        return source.notes + self.settings.idle_flags(source.kind) if source else ()

    def control(self, action: Callable[[Feed], None]) -> None:
        """Do something to the feed between two of its steps."""

        def job() -> None:
            if self._feed is None:
                raise InputError("No source is open; choose one first.")
            action(self._feed)

        self._call(job)

    def delete(self, names: list[str]) -> None:
        """Delete saved files, unless one is being written."""

        def job() -> None:
            if self._feed and self._feed.recording_name in names:
                raise InputError("That file is being recorded; finish the recording first.")
            self.library.delete(names)

        self._call(job)

    def close(self) -> None:
        """Finish any recording and let go of the board."""
        self._closing = True
        self._thread.join()

    def _call(self, job: Callable[[], None]) -> None:
        done: Future[None] = Future()
        self._jobs.put((job, done))
        done.result()

    def _open(self, choice: Choice) -> None:
        if self._feed:
            self._feed.stop()
        self._choice, self._feed, self._problem = choice, None, None
        self._publish("connecting")
        try:
            self._feed = Feed(choice.open(), self.settings, self.library)
        except InputError as error:
            self._problem = str(error)
            raise

    def _run(self) -> None:
        while not self._closing:
            feed = self._feed if self._feed and self._feed.running else None
            wait_s = self._due_s - time.monotonic() if feed else _IDLE_S
            with suppress(Empty):
                self._do(*self._jobs.get(timeout=min(max(wait_s, 0), _IDLE_S)))
            if feed and feed.running and time.monotonic() >= self._due_s:
                self._step(feed)
            self._publish()
        if self._feed:
            self._feed.stop()

    def _do(self, job: Callable[[], None], done: Future[None]) -> None:
        try:
            job()
        except Exception as error:
            self._publish()
            done.set_exception(error)
        else:
            self._publish()
            done.set_result(None)

    def _step(self, feed: Feed) -> None:
        before_s = feed.source.elapsed_s()
        try:
            feed.step()
        except Exception as error:
            # The page must say that the stream has ended, whatever ended it.
            if not isinstance(error, InputError | FirmwareCrashError | OSError):
                traceback.print_exc()
            cause = (str(error).strip() or repr(error)).splitlines()[-1]
            feed.problem = f"The source stopped: {cause}"
            feed.stop()
        if feed.source.kind != "port":
            step_s = (feed.source.elapsed_s() - before_s) / self.settings.speed
            self._due_s = max(self._due_s, time.monotonic() - _LARGEST_LAG_S) + step_s

    def _publish(self, idle_status: str = "stopped") -> None:
        feed, choice = self._feed, self._choice
        state: dict[str, Any] = {"status": idle_status, "problem": self._problem}
        state |= feed.describe() if feed else {}
        state["source"] = {"key": choice.key, "label": choice.label} if choice else None
        state["speed"] = 1 if feed and feed.source.kind == "port" else self.settings.speed
        self._published = state, feed.excerpt() if feed else Excerpt()
