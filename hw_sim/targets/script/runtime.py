"""Simulated time inside a script's process: what spends it, and what interrupts the script."""

from collections.abc import Callable
from typing import Any

from ...bench import Bench
from ...events import Kind
from ...subject import Subject
from ..program import Observed, Observer, Wiring
from .messages import Step

# Roughly what MicroPython takes on a Pico. Without a cost, a loop that polls would never end.
CALL_US = 20
_STATEMENT_US = 10
_BYTE_US = 5
_FAULT_CHECK_US = 1000
_LONGEST_PRINT_BYTES = 2**20
_INPUT_BYTES = 4096


class Restart(BaseException):
    """The board is reset."""


class Runtime:
    """Keeps the script in step with the host, which grants simulated time a step at a time."""

    def __init__(self, bench: Bench, wiring: Wiring, exchange: Callable[[Observed], Step]) -> None:
        self.bench = bench
        self.clock = bench.clock
        self.int_pin = wiring.int_pin
        self.observer = Observer(bench, wiring)
        self.booted_us = 0
        self.received = bytearray()
        self.alarms: dict[object, tuple[int, Callable[[], object]]] = {}
        """When each is due, and what it then calls."""
        self.pin_watchers: dict[object, Callable[[], None]] = {}
        """Called whenever the sensor's INT pin may have changed."""
        self.masked = False
        """Whether interrupts must wait."""
        self._exchange = exchange
        self._granted_us = 0
        self._due_us = 0
        self._restarting = False

    def tick(self) -> bool:
        """Charge for one pass of a loop or one call of a function."""
        self.clock.now_us += _STATEMENT_US
        if self.clock.now_us >= self._due_us:
            self._attend()
        return True

    def spend(self, microseconds: int = CALL_US) -> None:
        """Let time pass, and everything happen that falls due in it."""
        clock = self.clock
        end_us = clock.now_us + microseconds
        while end_us >= self._due_us:
            clock.now_us = max(clock.now_us, self._due_us)
            self._attend()
        if clock.now_us < end_us:
            clock.now_us = end_us

    def print(self, data: bytes) -> None:
        """Send bytes to the host."""
        data = data[:_LONGEST_PRINT_BYTES]
        self.observer.sent(data)
        self.spend(CALL_US + _BYTE_US * len(data))

    def note(self, kind: Kind, detail: Any = None) -> None:
        self.bench.events.note(kind, self.clock.now_us, detail=detail)

    def set_alarm(self, key: object, after_us: int, action: Callable[[], object]) -> None:
        self.alarms[key] = (self.clock.now_us + after_us, action)
        self.look_again()

    def look_again(self) -> None:
        """Something may now be due sooner than was thought."""
        self._due_us = 0

    def restart(self) -> None:
        """Reset the board. The exception comes again and again if the script catches it."""
        self._restarting = True
        self.look_again()
        raise Restart

    def power_down(self) -> None:
        """Forget what the script had set up."""
        self.alarms.clear()
        self.pin_watchers.clear()
        self.masked = self._restarting = False

    def _attend(self) -> None:
        bench, clock = self.bench, self.clock
        self._keep_step()
        while (resumes_us := bench.stall_end_us()) > clock.now_us:
            clock.now_us = min(resumes_us, self._granted_us)
            self._keep_step()
        if bench.take_reset() or self._restarting:
            self.restart()
        self.received += self.observer.input_due()
        del self.received[_INPUT_BYTES:]
        self._due_us = min(self._granted_us, clock.now_us + _FAULT_CHECK_US)
        if not self.masked:
            self._interrupt()

    def _interrupt(self) -> None:
        self.masked = True
        try:
            for key, alarm in list(self.alarms.items()):
                if alarm[0] <= self.clock.now_us and self.alarms.get(key) is alarm:
                    del self.alarms[key]
                    alarm[1]()
            for watch in list(self.pin_watchers.values()):
                watch()
        finally:
            self.masked = False
        times_us = [due_us for due_us, _ in self.alarms.values()]
        if self.pin_watchers and self.bench.sensor:
            times_us.append(self.bench.sensor.next_sample_us or self._due_us)
        # The main program gets a turn even if handlers take all the time.
        self._due_us = max(min([self._due_us, *times_us]), self.clock.now_us + CALL_US)

    def _keep_step(self) -> None:
        while self.clock.now_us >= self._granted_us:
            step = self._exchange(self.observer.collect())
            self._granted_us = step.until_us
            self.received += self.bench.line.to_board(step.typed)
            for fault in step.faults:
                self.bench.inject(fault)
            if step.subject and isinstance(self.bench.subject, Subject):
                self.bench.subject.change(None, **step.subject)
