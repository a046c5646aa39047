"""Prove one kernel, and say what stands in the way if it cannot be."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...display import Tabular
from ...errors import InputError
from ..kernel_file import KernelFile
from .findings import Alarm
from .interpreter import LONGEST_BLOCK, Effort, Interpreter, Outcome
from .relations import Invariants
from .values import WORD, Span, between
from .witness import find_witness

DEFAULT_TIMEOUT_S = 120.0
Range = tuple[int, int]

_EFFORTS = (Effort(4, haste=2, is_forgetful=True), Effort(4, haste=1), Effort(16, haste=0))
# After each effort that fails, inputs of these lengths are tried for a real fault.
_SEARCH_LENGTHS = ((64, 4096), (LONGEST_BLOCK,), ())
_SEARCH_S = 5.0
_GLANCE_S = 1.5
# What may happen, and what does happen on an input that was found.
_WORDING = {
    "overflow": ("may leave ±2³⁰", "a value leaves ±2³⁰"),
    "index": ("may index out of range", "an index is out of range"),
    "division": ("may divide by zero", "it divides by zero"),
    "shift": ("may shift by less than 0 or more than 31", "a shift is out of range"),
    "unset": ("may be read before it is set", ""),
    "count": ("may return a count outside 0 to count", ""),
    "invariant": ("is an invariant that could not be shown to hold", ""),
}
_REMEDIES = {
    "unset": "Set it on every path.",
    "invariant": "Correct it, or declare what else it rests on.",
}


@dataclass(frozen=True)
class Proof(Tabular):
    """True in a condition only if the kernel is proved. The rest says why not, or what holds."""

    proved: bool
    kernel: str
    file: Path
    params: tuple[int, ...]
    input_range: Range
    side_range: Range | None
    output_range: Range | None = None
    reason: str | None = None
    kind: str | None = None
    """overflow, index, division, shift, unset, count, invariant, timeout or upstream."""
    line: int | None = None
    bound: int | None = None
    """The worst value that the prover reached on that line."""
    input: list[int] | None = None
    """Samples whose last makes the kernel fail in 32-bit MicroPython, if any were found."""
    side_input: list[int] | None = None
    ranges: dict[str | int, Range] = field(default_factory=dict, repr=False)
    """Of each local, as `function.name`, and each state word. Empty unless proved."""

    def __bool__(self) -> bool:
        return self.proved


class _RefutedError(Exception):
    def __init__(self, proof: Proof) -> None:
        self.proof = proof


_proved: dict[object, Proof] = {}


def prove_kernel(
    path: str | Path,
    params: Sequence[int],
    input_range: Range,
    side_range: Range | None = None,
    *,
    timeout_s: float = DEFAULT_TIMEOUT_S,
) -> Proof:
    """Prove that no input in range, of any length, makes a kernel overflow or fault.

    A kernel with a side input takes `input_range` for it too, unless `side_range` is given.
    `timeout_s` is in seconds of computing.
    """
    file = KernelFile(path)
    if side_range is not None and not file.has_side:
        raise InputError(f"{file.name} takes no side input; leave its range out.")
    if not timeout_s > 0:
        raise InputError(f"The time limit is {timeout_s:g} s; give a positive one.")
    side = _checked(side_range or input_range) if file.has_side else None
    asked = Proof(False, file.name, file.path, tuple(map(int, params)), _checked(input_range), side)
    state = file.state(asked.params)
    key = (file.source, state, asked.params, asked.input_range, side)
    if key not in _proved:
        proof = _prove(file, asked, state, time.thread_time() + timeout_s)
        if not proof:
            return proof
        _proved[key] = proof
    return _proved[key]


def _checked(limits: Range) -> Range:
    low, high = map(int, limits)
    if not WORD.low <= low <= high <= WORD.high:
        raise InputError(
            f"{low}:{high} is no range of a board's integers; give LOW:HIGH in that order, from "
            f"{WORD.low} to {WORD.high}."
        )
    return low, high


def _prove(file: KernelFile, asked: Proof, state: tuple[int, ...], deadline: float) -> Proof:
    spans = [between(*limits) for limits in (asked.input_range, asked.side_range) if limits]
    names = dict(zip(file.parameter_names(len(asked.params)), asked.params, strict=True))
    ends = {"low": spans[0].low, "high": spans[0].high}
    ends |= {"side_low": spans[-1].low, "side_high": spans[-1].high}
    invariants = Invariants(file.source, state, ends | names)
    alarms: list[Alarm] = []
    glance_at = time.thread_time() + _GLANCE_S

    def glance(doubts: list[Alarm]) -> None:
        """A broken kernel's ranges can take minutes to settle, so look once for a real fault."""
        nonlocal glance_at
        if (now := time.thread_time()) > glance_at:
            glance_at, until = deadline, min(deadline, now + _GLANCE_S)
            refuted = _search(file, asked, spans, doubts, _SEARCH_LENGTHS[0], until)
            if refuted is not None:
                raise _RefutedError(refuted)

    for effort, lengths in zip(_EFFORTS, _SEARCH_LENGTHS, strict=True):
        try:
            outcome = Interpreter(
                file.source, invariants, (spans[0], spans[-1]), effort, deadline, glance
            ).run(state)
        except _RefutedError as error:
            return error.proof
        except TimeoutError:
            break
        if not (alarms := outcome.alarms):
            return _success(asked, outcome)
        if (refuted := _search(file, asked, spans, alarms, lengths, deadline)) is not None:
            return refuted
    else:
        return _failure(asked, alarms[0])
    reason = "The prover ran out of time; give it more with --timeout."
    if not alarms:
        return replace(asked, kind="timeout", reason=reason)
    so_far = _failure(asked, alarms[0])
    return replace(so_far, kind="timeout", reason=f"{reason} So far: {so_far.reason}")


def _success(asked: Proof, outcome: Outcome) -> Proof:
    ranges = {
        name: (span.low, span.high)
        for name, span in outcome.spans.items()
        if isinstance(name, int) or not ("@" in name or name.endswith(".return"))
    }
    output = outcome.output and (outcome.output.low, outcome.output.high)
    return replace(asked, proved=True, output_range=output, ranges=ranges)


def _failure(asked: Proof, alarm: Alarm) -> Proof:
    bound = _worst(alarm)
    reached = f", as the bounds reach {bound}" if alarm.kind in ("overflow", "index") else ""
    remedy = _REMEDIES.get(alarm.kind, "Add a guard, narrow the input, or declare an invariant.")
    doubt = f"`{alarm.text}` {_WORDING[alarm.kind][0]}{reached}"
    reason = f"{asked.file} line {alarm.line}: {doubt}. {remedy}"
    return replace(asked, reason=reason, kind=alarm.kind, line=alarm.line, bound=bound)


def _worst(alarm: Alarm) -> int | None:
    if alarm.span is None:
        return None
    low, high, _ = alarm.span
    if alarm.kind == "overflow":
        return low if ~low > high else high
    return 0 if alarm.kind == "division" else low if low < 0 else high


def _search(
    file: KernelFile,
    asked: Proof,
    spans: list[Span],
    alarms: list[Alarm],
    lengths: Sequence[int],
    deadline: float,
) -> Proof | None:
    real = [alarm for alarm in alarms if _WORDING[alarm.kind][1]]
    until = min(deadline, time.thread_time() + _SEARCH_S)
    witness = (
        find_witness(file, asked.params, spans, real[0].line, lengths, until) if real else None
    )
    if witness is None:
        return None
    fault, (samples, *side) = witness.fault, witness.lanes
    there = [each for each in real if (each.kind, each.line) == (fault.kind, fault.line)]
    reason = (
        f"{file.path} line {fault.line}: {_WORDING[fault.kind][1]} at sample {len(samples)} of an "
        "input that fails in 32-bit MicroPython too. Add a guard, or narrow the input."
    )
    return replace(
        asked,
        reason=reason,
        kind=fault.kind,
        line=fault.line,
        bound=_worst((there or real)[0]),
        input=samples,
        side_input=side[0] if side else None,
    )
