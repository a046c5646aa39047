"""What prelude.h does, for a computer with no C compiler."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

Mode = Literal["FIXED", "WATCHED", "FLOAT"]
FINE, OVERFLOW, INDEX, DIVISION, SHIFT, ENDLESS, COUNT, MEANINGLESS = range(8)
FAULT, FAULT_LINE, WATCHED_LINE, PEAK, RANGES = range(5)


class StoppedError(Exception):
    """Its arguments are the fault and the line."""


class OnceSample(float):
    """A constant in a variable that has held a sample, which is any other float."""


@dataclass
class Run:
    """One call."""

    mode: Mode
    state: list
    block: list
    side: list
    report: list[int]
    fuel: int


def _require(condition: object, why: int, line: int) -> None:
    if not condition:
        raise StoppedError(why, line)


def _spend(run: Run, line: int) -> None:
    run.fuel -= 1
    _require(run.fuel > 0, ENDLESS, line)


def _whole(run: Run, x: float, line: int) -> int:
    _require(isinstance(x, int) or x.is_integer(), MEANINGLESS, line)
    return int(x)


def _result(run: Run, x: int, line: int) -> int:
    if run.mode == "WATCHED":
        if line == run.report[WATCHED_LINE]:
            run.report[PEAK] = max(run.report[PEAK], x, ~x)
        _require(max(x, ~x) < 1 << 30, OVERFLOW, line)
    return (x + (1 << 31)) % (1 << 32) - (1 << 31) if run.mode == "FIXED" else x


def _keep(run: Run, slot: int, old: float, x: Any) -> float:
    if run.mode == "WATCHED":
        report, at = run.report, RANGES + 2 * slot
        report[at], report[at + 1] = min(report[at], x), max(report[at + 1], x)
    return OnceSample(x) if isinstance(old, float) and isinstance(x, int) else x


def _place(run: Run, index: float, words: list, line: int) -> int:
    at = _whole(run, index, line)
    _require(0 <= at < len(words), INDEX, line)
    return at


def _write_state(run: Run, index: float, x: float, line: int) -> None:
    at = _place(run, index, run.state, line)
    run.state[at] = _keep(run, at, run.state[at], x)


def _write_block(run: Run, index: float, x: float, line: int) -> None:
    run.block[_place(run, index, run.block, line)] = float(x) if run.mode == "FLOAT" else x


def _operator(
    rounded: Callable[[int, int], int],
    exact: Callable[[float, float], float] | None = None,
    fault: int = FINE,
) -> Callable[[Run, Any, Any, int], float]:
    def operate(run: Run, x: Any, y: Any, line: int) -> float:
        if fault:
            _require(y if fault == DIVISION else 0 <= y < 32, fault, line)
        if isinstance(x, int) and isinstance(y, int):
            return _result(run, rounded(x, y), line)
        has_sample = float in (type(x), type(y))
        if exact:
            answer = exact(x, _whole(run, y, line) if fault == SHIFT else y)
            return answer if has_sample else OnceSample(answer)
        _require(not has_sample, MEANINGLESS, line)
        return rounded(_whole(run, x, line), _whole(run, y, line))

    return operate


CALLS: dict[str, Callable[..., Any]] = {
    "number": int,
    "size": operator.pos,
    "spend": _spend,
    "whole": _whole,
    "assign": lambda run, local, old, x: _keep(run, len(run.state) + local, old, x),
    "read_state": lambda run, index, line: run.state[_place(run, index, run.state, line)],
    "read_block": lambda run, index, line: run.block[_place(run, index, run.block, line)],
    "read_side": lambda run, index, line: run.side[_place(run, index, run.side, line)],
    "write_state": _write_state,
    "write_block": _write_block,
    "add": _operator(operator.add, operator.add),
    "subtract": _operator(operator.sub, operator.sub),
    "multiply": _operator(operator.mul, operator.mul),
    "divide": _operator(operator.floordiv, operator.truediv, DIVISION),
    "modulo": _operator(operator.mod, None, DIVISION),
    "shift_left": _operator(operator.lshift, lambda x, y: x * 2**y, SHIFT),
    "shift_right": _operator(operator.rshift, lambda x, y: x / 2**y, SHIFT),
    "bit_and": _operator(operator.and_),
    "bit_or": _operator(operator.or_),
    "bit_xor": _operator(operator.xor),
}


def process(kernel: Callable[[Run, int], float], run: Run) -> int:
    """Give the number of outputs, or -1 with the fault in the report."""
    try:
        outputs = _whole(run, kernel(run, len(run.block)), 0)
        _require(0 <= outputs <= len(run.block), COUNT, 0)
    except StoppedError as stop:
        run.report[FAULT], run.report[FAULT_LINE] = stop.args
        return -1
    return outputs
