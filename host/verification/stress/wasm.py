"""Compile a viper kernel to WebAssembly, with a probe on each condition.

The search needs native speed on a computer that may have no C compiler, and wasmtime is at hand.
The code cannot trap or hang, whatever a probe does to it: indices are bounded, a division by zero
divides by one, and loops end when the fuel does.
"""

import ast
import itertools
from typing import NamedTuple

from ...toolchain.avr.translator.source import (
    Kernel,
    assigned_names,
    parameters,
    range_arguments,
)

# The words of a probe. NUDGE is added to the condition's left side. A FORCE of 1 makes it true,
# and -1 false. The other two keep the least distance between its sides, for each outcome.
NUDGE, FORCE, IF_FALSE, IF_TRUE = range(4)
PROBE_WORDS = 4

RUNTIME = """
(global $fuel (mut i32) (i32.const 0))
(func $modulo (param $a i32) (param $b i32) (result i32) (local $r i32)
  (local.set $r (i32.rem_s (local.get $a) (i32.or (local.get $b) (i32.eqz (local.get $b)))))
  (i32.add (local.get $r) (select (local.get $b) (i32.const 0) (i32.and
    (i32.ne (local.get $r) (i32.const 0))
    (i32.lt_s (i32.xor (local.get $r) (local.get $b)) (i32.const 0))))))
(func $divide (param $a i32) (param $b i32) (result i32)
  (i32.trunc_sat_f64_s (f64.floor (f64.div (f64.convert_i32_s (local.get $a))
    (f64.convert_i32_s (i32.or (local.get $b) (i32.eqz (local.get $b))))))))
"""
_OPERATORS = {
    ast.Add: "i32.add",
    ast.Sub: "i32.sub",
    ast.Mult: "i32.mul",
    ast.FloorDiv: "call $divide",
    ast.Mod: "call $modulo",
    ast.LShift: "i32.shl",
    ast.RShift: "i32.shr_s",
    ast.BitAnd: "i32.and",
    ast.BitOr: "i32.or",
    ast.BitXor: "i32.xor",
}
_COMPARISONS = {
    ast.Eq: ("==", "i32.eq"),
    ast.NotEq: ("!=", "i32.ne"),
    ast.Lt: ("<", "i32.lt_s"),
    ast.LtE: ("<=", "i32.le_s"),
    ast.Gt: (">", "i32.gt_s"),
    ast.GtE: (">=", "i32.ge_s"),
}
_OUT_OF_FUEL = (
    "(global.set $fuel (i32.sub (global.get $fuel) (i32.const 1)))"
    "(i32.lt_s (global.get $fuel) (i32.const 0))"
)


class Probe(NamedTuple):
    """A condition in a kernel's source. Its words lie at `PROBE_WORDS` times its number."""

    stage: int
    kernel: str
    line: int
    column: int
    text: str
    sign: str
    """Of the comparison; a bare value counts as compared with 0 by "!="."""


class Compiler:
    """Writes one stage's functions, named `$<stage>.<function>`, and adds to `probes`."""

    def __init__(
        self, kernel: Kernel, stage: int, sizes: dict[str, int], probes: list[Probe]
    ) -> None:
        self._kernel = kernel
        self._stage = stage
        self._sizes = sizes
        self._probes = probes
        self._loops: list[int] = []
        self._numbers = itertools.count()
        self._spare: list[str] = []

    def text(self) -> str:
        """Give the functions. The kernel must lie inside the viper subset."""
        return "\n".join(map(self._function, self._kernel.functions.values()))

    def _function(self, function: ast.FunctionDef) -> str:
        self._spare = [".gap", ".held", ".index"]
        body = self._statements(function.body)
        names = parameters(function)
        local_names = [*sorted(assigned_names(function) - set(names)), *self._spare]
        return (
            f"(func ${self._stage}.{function.name}"
            + "".join(f" (param ${name} i32)" for name in names)
            + " (result i32)"
            + "".join(f" (local ${name} i32)" for name in local_names)
            + f"\n{body}\n(i32.const 0))"
        )

    def _statements(self, statements: list[ast.stmt]) -> str:
        return "\n".join(map(self._statement, statements))

    def _statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Assign([target], value):
                return self._store(target, self._value(value))
            case ast.AugAssign(target, op, value):
                operands = self._value(target) + self._value(value)
                return self._store(target, f"({_OPERATORS[type(op)]} {operands})")
            case ast.If(test, body, orelse):
                condition, then = self._condition(test), self._statements(body)
                return f"(if {condition} (then {then}) (else {self._statements(orelse)}))"
            case ast.While(test, body):
                return self._loop(self._condition(test), body, "")
            case ast.For():
                return self._counted_loop(node)
            case ast.Expr(ast.Call() as call):
                return f"(drop {self._value(call)})"
            case ast.Return(value):
                return f"(return {self._value(value) if value else _number(0)})"
            case ast.Break():
                return f"(br $done{self._loops[-1]})"
            case ast.Continue():
                return f"(br $next{self._loops[-1]})"
        return ""

    def _counted_loop(self, loop: ast.For) -> str:
        start, stop, step_node = range_arguments(loop)
        step = (step_node and self._kernel.value_of(step_node)) or 1
        at, end = (f".{name}{next(self._numbers)}" for name in ("at", "end"))
        self._spare += [at, end]
        first = self._value(start) if start else _number(0)
        goes_on = f"(i32.{'lt' if step > 0 else 'gt'}_s (local.get ${at}) (local.get ${end}))"
        advance = self._store(loop.target, f"(local.get ${at})")
        advance += f"(local.set ${at} (i32.add (local.get ${at}) {_number(step)}))"
        bounds = f"(local.set ${at} {first}) (local.set ${end} {self._value(stop)})"
        return bounds + self._loop(goes_on, loop.body, advance)

    def _loop(self, goes_on: str, body: list[ast.stmt], advance: str) -> str:
        self._loops.append(label := next(self._numbers))
        inside = self._statements(body)
        self._loops.pop()
        return (
            f"(block $done{label} (loop $next{label} {_OUT_OF_FUEL} (br_if $done{label})"
            f"(br_if $done{label} (i32.eqz {goes_on})) {advance}\n{inside} (br $next{label})))"
        )

    def _store(self, target: ast.expr, value: str) -> str:
        if isinstance(target, ast.Subscript):
            return f"(i32.store {self._address(target)} {value})"
        return f"(local.set ${ast.unparse(target)} {value})"

    def _address(self, node: ast.Subscript) -> str:
        pointer = ast.unparse(node.value)
        size, fixed = self._sizes[pointer], self._kernel.value_of(node.slice)
        if fixed is not None:
            return f"offset={4 * (fixed % size)} (local.get ${pointer})"
        index = f"(local.tee $.index {self._value(node.slice)})"
        bounded = f"(select {index} {_number(0)} (i32.lt_u (local.get $.index) {_number(size)}))"
        return f"(i32.add (local.get ${pointer}) (i32.shl {bounded} {_number(2)}))"

    def _value(self, node: ast.expr) -> str:
        if (constant := self._kernel.value_of(node)) is not None:
            return _number(constant)
        match node:
            case ast.Subscript():
                return f"(i32.load {self._address(node)})"
            case ast.UnaryOp(op, operand):
                inner = self._value(operand)
                return f"(i32.sub {_number(0 if isinstance(op, ast.USub) else -1)} {inner})"
            case ast.BinOp(left, op, right):
                operands = self._value(left) + self._value(right)
                return f"({_OPERATORS[type(op)]} {operands})"
            case ast.IfExp(test, body, orelse):
                return _choice(self._condition(test), self._value(body), self._value(orelse))
            case ast.Call(ast.Name("int"), [argument]):
                return self._value(argument)
            case ast.Call(ast.Name(name), arguments):
                return f"(call ${self._stage}.{name} {''.join(map(self._value, arguments))})"
        return f"(local.get ${ast.unparse(node)})"

    def _condition(self, node: ast.expr) -> str:
        match node:
            case ast.BoolOp(op, values):
                *earlier, joined = map(self._condition, values)
                for each in reversed(earlier):
                    arms = (joined, _number(0)) if isinstance(op, ast.And) else (_number(1), joined)
                    joined = _choice(each, *arms)
                return joined
            case ast.UnaryOp(ast.Not(), operand):
                return f"(i32.eqz {self._condition(operand)})"
            case ast.Compare(left, [op], [right]):
                sides = self._value(left) + self._value(right)
                sign, comparison = _COMPARISONS[type(op)]
                return _probed(self._probe(node, sign), f"(i32.sub {sides})", comparison)
        if (constant := self._kernel.value_of(node)) is not None:
            return _number(bool(constant))
        return _probed(self._probe(node, "!="), self._value(node), "i32.ne")

    def _probe(self, node: ast.expr, sign: str) -> int:
        place = (self._kernel.path.stem, node.lineno, node.col_offset)
        self._probes.append(Probe(self._stage, *place, ast.unparse(node), sign))
        return len(self._probes) - 1


def _probed(probe: int, gap: str, comparison: str) -> str:
    """Compare `gap` with zero, and keep its least size under the outcome."""
    slot = (
        f"offset={4 * (PROBE_WORDS * probe + IF_FALSE)} (i32.shl (local.get $.held) {_number(2)})"
    )
    return f"""(block (result i32)
  (local.set $.gap (i32.add {gap} (i32.load {_word(probe, NUDGE)})))
  (local.set $.held ({comparison} (local.get $.gap) {_number(0)}))
  (local.set $.gap (select (local.get $.gap) (i32.sub {_number(0)} (local.get $.gap))
    (i32.ge_s (local.get $.gap) {_number(0)})))
  (if (i32.lt_u (local.get $.gap) (i32.load {slot})) (then (i32.store {slot} (local.get $.gap))))
  (i32.gt_s (i32.add (local.get $.held) (i32.load {_word(probe, FORCE)})) {_number(0)}))"""


def _choice(condition: str, then: str, otherwise: str) -> str:
    return f"(if (result i32) {condition} (then {then}) (else {otherwise}))"


def _word(probe: int, word: int) -> str:
    return _number(4 * (PROBE_WORDS * probe + word))


def _number(value: int) -> str:
    return f"(i32.const {int(value)})"
