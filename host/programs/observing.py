"""Let a program run, and keep what it printed and what the bench saw."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..hw_sim import Fault, Transfer
from ..hw_sim.events import Event, Kind
from ..hw_sim.targets.program import Observed, ProgramBoard
from .result import Line

PATIENCE_S = 10.0
MOST_LINES = 200_000
MOST_BYTES = 8_000_000
MOST_TRANSFERS = 1_000_000
LONGEST_LINE = 1000
_STEP_US = 100_000
# Registers that only one part's driver writes to: the MAX30100's mode, and the MAX30102's rate
# and currents.
_MAX30100_MODE, _MAX30102_SETTINGS = 0x06, {0x0A, 0x0C, 0x0D}
_SETUP_S = 1.0  # from a driver's first word to the sensor, by when it has shown its part


@dataclass
class Observation:
    """A whole run."""

    sensor: str
    faults: tuple[Fault, ...]
    seconds: float = 0.0
    lines: list[Line] = field(default_factory=list)
    printed_bytes: int = 0
    events: dict[Kind, list[Event]] = field(default_factory=lambda: defaultdict(list))
    samples: list[np.ndarray] = field(default_factory=list)
    """Blocks of rows of time in µs, IR and red."""
    conversions: list[np.ndarray] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    active_s: float = 0.0
    """When the program last printed, read a sample or wrote to another part."""
    longest_pause_s: float = 0.0
    gave_up: bool = False
    """Whether the run was ended because the program had fallen silent."""

    def count(self, kind: Kind) -> int:
        return sum(event.count for event in self.events[kind])

    @property
    def flooded(self) -> bool:
        return len(self.lines) > MOST_LINES or self.printed_bytes > MOST_BYTES

    @property
    def ended(self) -> bool:
        """Whether the program crashed, blocked or came to its end."""
        return any(self.events[kind] for kind in ("crashed", "blocked", "finished"))

    @property
    def wrote_other_parts_registers(self) -> bool:
        written = {event.detail for event in self.events["wrote"]}
        if self.sensor == "max30100":
            return bool(written & _MAX30102_SETTINGS)
        return _MAX30100_MODE in written and not written & _MAX30102_SETTINGS

    @property
    def stopped_at_the_id(self) -> bool:
        return bool(self.events["identified"]) and not self.samples

    @property
    def wants_other_part(self) -> bool:
        false_id = any(fault.name == "wrong-part" for fault in self.faults)
        return self.wrote_other_parts_registers or (self.stopped_at_the_id and not false_id)

    @property
    def has_shown_its_part(self) -> bool:
        first_words = self.events["wrote"][:1] + self.events["identified"][:1]
        return any(self.seconds > event.first_us / 1e6 + _SETUP_S for event in first_words)


def observe(
    board: ProgramBoard,
    seconds: float,
    *,
    patience_s: float = PATIENCE_S,
    last_input_s: float = 0,
    until_part_shows: bool = False,
    only_if_part_fits: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Observation:
    """Run until the time is up, or the program ends, floods or is silent for `patience_s`."""
    assert board.bench.sensor
    seen = Observation(board.bench.sensor.name, board.bench.faults)
    splitter = _LineSplitter(seen)
    end_us = round(seconds * 1e6)
    for start_us in range(0, end_us, _STEP_US):
        until_us = min(start_us + _STEP_US, end_us)
        observed = board.advance(until_us)
        seen.seconds = until_us / 1e6
        _keep(seen, observed)
        splitter.add(observed.output)
        if progress:
            progress(seen.seconds, seconds)
        seen.gave_up = silent_s(seen, last_input_s) >= patience_s
        if seen.gave_up or seen.ended or seen.flooded:
            break
        judged = until_part_shows or (only_if_part_fits and seen.wants_other_part)
        if judged and seen.has_shown_its_part:
            break
    splitter.finish()
    return seen


def silent_s(seen: Observation, last_input_s: float = 0) -> float:
    """Say for how long the program has done nothing, with no fault or coming input to excuse it."""
    spans_s = [(fault.start_s, fault.span_us[1] / 1e6) for fault in passing_faults(seen)]
    excused_s = [end_s for start_s, end_s in spans_s if start_s <= seen.seconds]
    return seen.seconds - max(seen.active_s, last_input_s, *excused_s)


def passing_faults(seen: Observation) -> list[Fault]:
    """Give the faults that come and go, unlike flaws of the hardware."""
    return [fault for fault in seen.faults if Fault(fault.name, 1, 1).span_us[0]]


def _keep(seen: Observation, observed: Observed) -> None:
    for event in observed.events:
        seen.events[event.kind].append(event)
    for blocks, rows in (
        (seen.samples, observed.samples),
        (seen.conversions, observed.conversions),
    ):
        if rows:
            blocks.append(np.array(rows))
    seen.transfers += observed.transfers[: MOST_TRANSFERS - len(seen.transfers)]
    times_us = [each.last_us for each in observed.events if each.kind in ("taken", "other part")]
    times_us += [time_us for time_us, _ in (*observed.output[-1:], *observed.conversions[-1:])]
    if times_us:
        seen.longest_pause_s = max(seen.longest_pause_s, max(times_us) / 1e6 - seen.active_s)
        seen.active_s = max(times_us) / 1e6


class _LineSplitter:
    """A line has the time of its last byte."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self._pending = b""
        self._pending_us = 0
        self._after_return = False

    def add(self, output: list[tuple[int, bytes]]) -> None:
        for self._pending_us, data in output:
            if self._seen.flooded:
                return
            self._seen.printed_bytes += len(data)
            fresh = data.removeprefix(b"\n") if self._after_return else data
            self._after_return = data.endswith(b"\r")
            for piece in fresh.splitlines(keepends=True):
                self._pending = (self._pending + piece.rstrip(b"\r\n"))[:LONGEST_LINE]
                if piece.endswith((b"\r", b"\n")):
                    self._end_line()

    def finish(self) -> None:
        if self._pending:
            self._end_line()

    def _end_line(self) -> None:
        if len(self._seen.lines) <= MOST_LINES:
            text = self._pending.decode(errors="replace")
            self._seen.lines.append(Line(round(self._pending_us / 1e6, 4), text))
        self._pending = b""
