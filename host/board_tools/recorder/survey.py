"""Listen to a sketch for two seconds, to learn its layout, its clock and its rate."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...files.column import Column
from ...files.timing.clocks import Clocks, describe_clock, stated_unit_s
from ...files.timing.grid import timed_grid
from ...files.timing.stamps import usual_step, usual_wait
from ...link.ports import Port
from .lines import ROLES, LineReader, LineSplitter, are_enough, inferred_roles, told_roles
from .pacing import Clock

_SURVEY_S = 2.0
_PATIENCE_S = 6.0
_MOST_LINES = 50_000
_TIME_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
# USB and the host's own scheduling can delay lines by this much.
_SHORTEST_HOST_WAIT_S = 0.3
_HOST_DRIFT = 0.03
_BOARD_DRIFT = 0.002


class TooFewLinesError(InputError):
    """What the board prints is no stream of samples."""


@dataclass(frozen=True, eq=False)
class Survey:
    """What the first lines showed."""

    reader: LineReader
    example: str
    rows: Floats
    roles: list[str]
    """What each column of a row is."""
    clock: Clock
    clock_name: str


def survey(
    port: Port, splitter: LineSplitter, heard: bytes, told: str | None, signal: str | None
) -> Survey:
    """`heard` came before; `told` is the user's list of columns."""
    earlier = splitter.feed(heard)
    reads = _listen(port, splitter, earlier)
    lines = [*earlier, *(line for _, fresh in reads for line in fresh)]
    reader = LineReader(lines)
    # The reader must see each line once, in order.
    parts, banner = [], reader.first_line
    for fresh in (earlier, *(fresh for _, fresh in reads)):
        parts.append(reader.rows(fresh[banner:]))
        banner = max(banner - len(fresh), 0)
    rows = np.vstack(parts)
    arrivals_s = np.repeat([at_s for at_s, _ in reads], [len(part) for part in parts[1:]])
    if len(np.unique(arrivals_s)) < 2:
        raise TooFewLinesError("The board prints too few lines of numbers; check --baud.")
    by_host = _host_clock(arrivals_s)
    columns = reader.columns(rows)
    example = max(lines[-3:], key=len)[:60]
    if told:
        roles = told_roles(told, columns, reader.width)
    else:
        roles = inferred_roles(columns, signal, 1 / by_host.step_s)
    if roles is None:
        raise InputError(
            f"The board prints lines like {example!r}; {_remedy(columns, reader.width, told)}."
        )
    at = roles.index("time") if "time" in roles else None
    if at is None or not (by_board := _board_clock(columns[at], at, by_host)):
        return Survey(reader, example, rows, roles, by_host, "the lines' arrival")
    name = describe_clock(columns[at])
    name = f"the lines' arrival, and {name} marks losses" if by_board.only_counts else name
    return Survey(reader, example, rows, roles, by_board, name)


def _listen(
    port: Port, splitter: LineSplitter, earlier: list[str]
) -> list[tuple[float, list[str]]]:
    reads: list[tuple[float, list[str]]] = []
    lines, began_s = list(earlier), port.elapsed_s()
    while port.elapsed_s() - began_s < _PATIENCE_S:
        if fresh := splitter.feed(port.read()):
            reads.append((port.elapsed_s(), fresh))
            lines += fresh
            is_long = reads[-1][0] - reads[0][0] >= _SURVEY_S or len(lines) > _MOST_LINES
            if is_long and len(reads) > 2 and are_enough(lines):
                return reads
    raise TooFewLinesError("The board prints too few lines of numbers; check --baud.")


def _remedy(columns: list[Column], width: int, told: str | None) -> str:
    if not told and inferred_roles(columns, "ppg", 100):
        return "say what they hold with --signal ecg or --signal ppg"
    return (
        f"name each of their {width} values once with --columns, "
        f"choosing from {', '.join(ROLES)} (which skips one)"
    )


def _step_s(times_s: Floats) -> float:
    clocks = Clocks(Column("", times_s.copy()), None, None)
    return 1 / timed_grid("the board", clocks, 1.0, None).fs_hz


def _host_clock(arrivals_s: Floats) -> Clock:
    # The first read may hold a backlog, and so says only when the others begin.
    arrivals_s = arrivals_s[np.searchsorted(arrivals_s, arrivals_s[0], side="right") - 1 :]
    wait_s = max(usual_wait(np.diff(arrivals_s), 1.0), _SHORTEST_HOST_WAIT_S)
    return Clock(_step_s(arrivals_s), wait_s, _HOST_DRIFT)


def _board_clock(column: Column, at: int, by_host: Clock) -> Clock | None:
    """Take the unit that the column states, or the one that agrees with the host's clock."""
    times = column.values[np.isfinite(column.values)]
    steps = np.diff(times)
    step = usual_step(steps[steps >= 0])
    if not step > 0 or not np.isfinite(column.values[-1]):
        return None
    agreeing = (unit for unit in _TIME_UNITS_S if 0.5 < step * unit / by_host.step_s < 2)
    unit_s = stated_unit_s(column)
    by_ones = np.mean(steps[steps > 0] == 1) > 0.9
    if not unit_s and not by_ones:
        unit_s = next(agreeing, None)
    if unit_s is None:
        unit_s = by_host.step_s / step
        wait_s = max(usual_wait(steps) * unit_s, by_host.step_s)
        return Clock(by_host.step_s, wait_s, _BOARD_DRIFT, at, unit_s, only_counts=True)
    wait_s = usual_wait(steps, unit_s) * unit_s
    return Clock(_step_s(times * unit_s), wait_s, _BOARD_DRIFT, at, unit_s)
