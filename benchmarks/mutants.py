"""List the small changes that can be made to a Python file: operators, constants, conditions."""

import ast
import copy
from collections.abc import Iterator
from typing import NamedTuple

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Add,),
    ast.FloorDiv: (ast.Mod,),
    ast.Mod: (ast.FloorDiv,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.BitXor: (ast.BitOr,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
}


class Mutant(NamedTuple):
    """A file with one change."""

    line: int
    before: str
    after: str
    text: str


def mutants(text: str) -> list[Mutant]:
    """Give every mutant of a source, in a fixed order."""
    lines = text.encode().splitlines(keepends=True)
    found = []
    for node in ast.walk(ast.parse(text)):
        for old, new in _changes(node):
            start = sum(map(len, lines[: old.lineno - 1])) + old.col_offset
            end = sum(map(len, lines[: (old.end_lineno or 0) - 1])) + (old.end_col_offset or 0)
            after, whole = ast.unparse(new), text.encode()
            spelt = after if isinstance(new, ast.stmt | ast.Constant) else f"({after})"
            changed = (whole[:start] + spelt.encode() + whole[end:]).decode()
            found.append(Mutant(old.lineno, ast.unparse(old), after, changed))
    return found


def _changes(node: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, ast.expr | ast.stmt]]:
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            for other in _OPERATORS.get(type(op), ()):
                changed = copy.copy(node)
                changed.op = other()
                yield node, changed
        case ast.Compare(left, [op], comparators):
            for other in _OPERATORS.get(type(op), ()):
                yield node, ast.Compare(left, [other()], comparators)
        case ast.Constant(int(value)) if not isinstance(value, bool):
            yield from ((node, ast.Constant(value + step)) for step in (1, -1))
        case ast.If(test) | ast.IfExp(test) if ast.unparse(test) != "TYPE_CHECKING":
            yield from ((test, ast.Constant(outcome)) for outcome in (0, 1))
