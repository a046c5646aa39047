"""MicroPython's `asyncio`: CPython's, on simulated time."""

import asyncio
from collections.abc import Coroutine
from typing import Any

from .runtime import CALL_US, Runtime

_LONGEST_WAIT_US = 1000  # an interrupt may wake a task at any time


class _Loop(asyncio.BaseEventLoop):
    """It is its own selector, and has nothing to wait for but the time."""

    def __init__(self, runtime: Runtime) -> None:
        super().__init__()
        self._runtime = runtime
        self._selector = self
        self._failure: BaseException | None = None

    def time(self) -> float:
        return self._runtime.clock.now_us / 1e6

    def select(self, seconds: float | None) -> list:
        if self._failure:
            raise self._failure
        wait_us = _LONGEST_WAIT_US if seconds is None else min(1e6 * seconds, _LONGEST_WAIT_US)
        self._runtime.spend(int(wait_us) + CALL_US)
        return []

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        """A task that dies with nobody waiting for it ends the run."""
        self._failure = self._failure or context.get("exception")

    def _process_events(self, _events: list) -> None:
        pass

    def _write_to_self(self) -> None:
        pass


class _ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


def members(runtime: Runtime) -> dict[str, Any]:
    """Give what the module holds."""
    loop = _Loop(runtime)
    asyncio.set_event_loop(loop)

    def wait_for_ms(awaitable: Any, milliseconds: float) -> Coroutine:
        return asyncio.wait_for(awaitable, milliseconds / 1000)

    return vars(asyncio) | {
        "run": loop.run_until_complete,
        "create_task": loop.create_task,
        **dict.fromkeys(("get_event_loop", "new_event_loop"), lambda: loop),
        "sleep_ms": lambda milliseconds: asyncio.sleep(milliseconds / 1000),
        "wait_for_ms": wait_for_ms,
        "ThreadSafeFlag": _ThreadSafeFlag,
    }
