"""The linear relations that the prover follows through every join and loop.

A comment such as `# invariant: state[_SUM] == sum(state[_RING:])` only names an expression to
follow. Its bounds are worked out like any others, and then held against what the comment claims.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..avr.translator.source import OPERATORS, Kernel
from .program import SAMPLE_INDEX, Expression, Local, Operation, Word
from .world import Limits

FILLED = "@filled"
"""How many words at the start of the block have been written, in order."""

_MARK = "invariant:"
_CLAIMS: dict[type[ast.cmpop], Limits] = {
    ast.Eq: (0, 0),
    ast.LtE: (None, 0),
    ast.Lt: (None, -1),
    ast.GtE: (0, None),
    ast.Gt: (1, None),
}


@dataclass(frozen=True)
class Relation:
    """`left - right`, with the limits that it should keep."""

    left: Expression
    right: Expression
    claim: Limits
    line: int = 0
    """Of its comment; 0 for one of the prover's own."""


class Invariants:
    """What a kernel's comments declare, for one initial state."""

    def __init__(self, kernel: Kernel, state: Sequence[int], names: Mapping[str, int]) -> None:
        self._kernel, self._state, self._names = kernel, state, names
        self._where = ast.Pass(lineno=1)
        self.sums: dict[str, range] = {}
        """The prover's locals that stand for sums of state words."""
        self.relations = [
            relation
            for line, text in kernel.comments.items()
            if text.lower().startswith(_MARK)
            for relation in self._parse(line, text[len(_MARK) :].strip())
        ]
        # Equations first, as each rewrites a variable that the others may mention.
        self.relations.sort(key=lambda relation: relation.claim != (0, 0))

    def _parse(self, line: int, text: str) -> list[Relation]:
        self._where = ast.Pass(lineno=line)
        try:
            node = ast.parse(text, mode="eval").body
        except SyntaxError:
            node = ast.Constant(None)
        if not isinstance(node, ast.Compare) or any(type(op) not in _CLAIMS for op in node.ops):
            self._kernel.refuse(
                self._where, "write an invariant as one comparison, with ==, <, <=, > or >="
            )
        sides = [self._expression(side) for side in (node.left, *node.comparators)]
        return [
            Relation(sides[i], sides[i + 1], _CLAIMS[type(op)], line)
            for i, op in enumerate(node.ops)
        ]

    def _expression(self, node: ast.expr) -> Expression:
        match node:
            case ast.Name(name) if name in self._names:
                return self._names[name]
            case _ if (number := self._kernel.value_of(node)) is not None:
                return number
            case ast.Subscript(ast.Name("state"), index) if not isinstance(index, ast.Slice):
                if 0 <= (at := self._number(index)) < len(self._state):
                    return Word("state", at)
            case ast.Call(
                ast.Name("sum"), [ast.Subscript(ast.Name("state"), ast.Slice(start, stop, None))]
            ):
                ends = [None if end is None else self._number(end) for end in (start, stop)]
                words = range(len(self._state))[ends[0] : ends[1]]
                self.sums[name := f"@sum {words.start}:{words.stop}"] = words
                return Local(name)
            case ast.UnaryOp(ast.USub(), operand):
                return Operation("-", 0, self._expression(operand))
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() as op, right):
                first, second = self._expression(left), self._expression(right)
                return Operation(OPERATORS[type(op)][0], first, second)
        self._kernel.refuse(
            self._where,
            f"an invariant cannot hold `{ast.unparse(node)}`; use + - *, constants, parameters, "
            "low, high, words of the state and sum(state[a:b])",
        )

    def _number(self, node: ast.expr) -> int:
        """Evaluate an index, with the state as it starts."""

        def fold(part: Expression) -> int:
            if isinstance(part, Operation):
                return dict(OPERATORS.values())[part.operator](fold(part.left), fold(part.right))
            if isinstance(part, Local):
                self._kernel.refuse(self._where, "an index cannot be a sum; use a parameter")
            return self._state[fold(part.index)] if isinstance(part, Word) else part

        return fold(self._expression(node))


def between_samples(kernel: Kernel, declared: list[Relation]) -> list[Relation]:
    """Restate relations for the loop over the samples, where locals stand in for state words.

    Add those that keep a decimating kernel's count of outputs behind its inputs.
    """
    entry = kernel.entry
    loops = [i for i, each in enumerate(entry.body) if isinstance(each, ast.For | ast.While)]
    cached: dict[Expression, Expression] = {}
    counts = []
    for statement in entry.body[loops[-1] :] if loops else ():
        match statement:
            case ast.Assign([ast.Subscript(ast.Name("state"), index)], ast.Name(name)):
                if (at := kernel.value_of(index)) is not None:
                    cached[Word("state", at)] = Local(f"{entry.name}.{name}")
            case ast.Return(ast.Name(name)) if name != "count":
                made = Local(f"{entry.name}.{name}")
                counts = [
                    Relation(made, Local(FILLED), (0, 0)),
                    Relation(made, Local(SAMPLE_INDEX), (None, 0)),
                ]

    def restated(part: Expression) -> Expression:
        if isinstance(part, Operation):
            return replace(part, left=restated(part.left), right=restated(part.right))
        return cached.get(part, part)

    return counts + [replace(r, left=restated(r.left), right=restated(r.right)) for r in declared]
