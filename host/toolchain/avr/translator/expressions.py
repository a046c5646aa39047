"""Spell expressions so that they mean the same where `int` has 16 bits and where it has 32."""

import ast
from dataclasses import dataclass, replace

from .layout import Field
from .ranges import Facts
from .source import OPERATORS, POINTERS, Kernel
from .spans import AVR_INT, Span, c_type, single
from .text import c_name, c_number

_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">"}
# How tightly C binds. Bit operators get brackets around any operand that is not simple.
_LOGIC, _COMPARISON, _BITS, _SUM, _PRODUCT, _SIMPLE = range(6)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "%": _PRODUCT}


@dataclass(frozen=True)
class Code:
    """A C expression."""

    text: str
    is_wide: bool = False
    """Whether it has 32 bits on an AVR."""
    level: int = _SIMPLE

    def at_least(self, level: int) -> str:
        """Give the text, in brackets if it binds less tightly than this."""
        return self.text if self.level >= level else f"({self.text})"

    def cast(self, to: str) -> "Code":
        """Convert it."""
        return Code(f"({to}){self.at_least(_SIMPLE)}", "32" in to)


class Expressions:
    """Spells the expressions of one function, and notes the constants that they use."""

    def __init__(
        self, kernel: Kernel, facts: Facts, fields: list[Field], function: str, used: set[str]
    ) -> None:
        self._kernel = kernel
        self._facts = facts
        self._fields = fields
        self._function = function
        self._used = used

    def local_type(self, name: str) -> str:
        """Name the smallest type that holds a local."""
        return c_type(self._facts.variables[self._function, name])

    def condition(self, node: ast.expr) -> Code:
        """Spell the test of an `if` or a `while`."""
        match node:
            case ast.BoolOp(op, values):
                parts = [self.condition(each) for each in values if each in self._facts.reached]
                joint = " && " if isinstance(op, ast.And) else " || "
                return Code(joint.join(part.at_least(_COMPARISON) for part in parts), level=_LOGIC)
            case ast.UnaryOp(ast.Not(), operand):
                return Code(f"!{self.condition(operand).at_least(_SIMPLE)}")
            case ast.Compare(left, [op], [right]):
                first, second = (self.value(side).at_least(_SUM) for side in (left, right))
                return Code(
                    f"{first} {_COMPARISONS.get(type(op), '>=')} {second}", level=_COMPARISON
                )
        code = self.value(node)
        return Code(code.at_least(_SIMPLE)) if isinstance(node, ast.BinOp) else code

    def value(self, node: ast.expr) -> Code:
        """Spell an integer expression."""
        match node:
            case ast.Constant(int(value)):
                return _constant(c_number(int(value)), value)
            case ast.Name(name) if name in self._kernel.constants:
                self._used.add(name)
                return _constant(c_name(name), self._kernel.constants[name])
            case ast.Name(name):
                return Code(c_name(name), self.local_type(name) == "int32_t")
            case ast.Subscript() if node in self._facts.indices:
                return self._state(node)
            case ast.Subscript(pointer, index):
                return Code(f"{ast.unparse(pointer)}[{self.value(index).text}]", True)
            case ast.UnaryOp(op, operand):
                inner = self._widened(self.value(operand), self._facts.nodes[node])
                sign = "-" if isinstance(op, ast.USub) else "~"
                text = inner.at_least(_SIMPLE + inner.text.startswith("-"))
                return Code(sign + text, inner.is_wide)
            case ast.BinOp(left, op, right):
                return self.binary(left, op, right, self._facts.nodes[node])
            case ast.IfExp():
                return self._choice(node)
            case ast.Call(ast.Name("int"), [argument]):
                return self.value(argument)
        assert isinstance(node, ast.Call)
        return self._call(node)

    def binary(self, left: ast.expr, op: ast.operator, right: ast.expr, result: Span) -> Code:
        """Spell an operation, in 16 bits where its result allows."""
        first, second = self.value(left), self.value(right)
        spans = self._facts.nodes[left], self._facts.nodes[right]
        symbol = OPERATORS[type(op)][0]
        if symbol in ("/", "%"):
            if min(span.low for span in spans) < 0:
                name = "floor_div" if symbol == "/" else "floor_mod"
                return Code(f"{name}({first.text}, {second.text})", True)
            if first.is_wide or second.is_wide:
                # The unsigned routine is the smaller one.
                return _joined(first.cast("uint32_t"), symbol, second).cast("int32_t")
        elif symbol in ("<<", ">>"):
            if spans[1].high > 15 and not first.is_wide:
                first = first.cast("int32_t")
            first = self._widened(first, result)
            return replace(_joined(first, symbol, second), is_wide=first.is_wide)
        elif not second.is_wide:
            first = self._widened(first, result)
        return _joined(first, symbol, second)

    def _choice(self, node: ast.IfExp) -> Code:
        yes, no = (
            self.value(each) if each in self._facts.nodes else Code("0")
            for each in (node.body, node.orelse)
        )
        text = f"{self.condition(node.test).text} ? {yes.text} : {no.text}"
        return Code(f"({text})", yes.is_wide or no.is_wide)

    def _widened(self, code: Code, result: Span) -> Code:
        return code if code.is_wide or result.within(AVR_INT) else code.cast("int32_t")

    def _state(self, node: ast.Subscript) -> Code:
        word = self._facts.indices[node].low
        field = next(each for each in self._fields if 0 <= word - each.start < len(each.initial))
        if not field.is_array:
            if field.is_constant:
                return _constant(field.reference, field.initial[0])
            return Code(field.reference, field.c_type == "int32_t")
        return Code(f"{field.reference}[{self._index(node, field)}]", field.c_type == "int32_t")

    def _index(self, node: ast.Subscript, field: Field) -> str:
        match node.slice:
            case ast.BinOp(base, ast.Add(), offset) if self._kernel.value_of(base) == field.start:
                return self.value(offset).text
        index = self.value(node.slice)
        return f"{index.at_least(_SUM)} - {field.start}" if field.start else index.text

    def _call(self, node: ast.Call) -> Code:
        callee = self._kernel.functions[ast.unparse(node.func)]
        arguments = [
            name if (name := ast.unparse(each)) in POINTERS else self.value(each).text
            for each in node.args
        ]
        is_wide = not self._facts.nodes[callee].within(AVR_INT)
        return Code(f"{helper_name(self._kernel, callee)}({', '.join(arguments)})", is_wide)


def helper_name(kernel: Kernel, function: ast.FunctionDef) -> str:
    """Name a helper so that no local can hide it."""
    return f"{kernel.path.stem}_{function.name.lstrip('_')}"


def _constant(text: str, value: int) -> Code:
    return Code(text, not single(abs(value)).within(AVR_INT))


def _joined(left: Code, symbol: str, right: Code) -> Code:
    level = _LEVELS.get(symbol, _BITS)
    needs = (_SIMPLE, _SIMPLE) if level == _BITS else (level, level + 1)
    text = f"{left.at_least(needs[0])} {symbol} {right.at_least(needs[1])}"
    return Code(text, left.is_wide or right.is_wide, level)
