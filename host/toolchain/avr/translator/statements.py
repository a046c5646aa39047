"""Spell a function's body line for line, with its comments. Code that cannot run is left out."""

import ast

from .expressions import Expressions
from .ranges import Facts
from .source import OPERATORS, Kernel, assigned_names, parameters, range_arguments
from .text import c_comment, c_name, indented


class Body:
    """The statements of one function."""

    def __init__(
        self, kernel: Kernel, facts: Facts, function: ast.FunctionDef, spell: Expressions
    ) -> None:
        self._kernel = kernel
        self._facts = facts
        self._function = function
        self._spell = spell
        self._declaring: set[ast.stmt] = set()

    def lines(self) -> list[str]:
        """Give the lines between the function's braces."""
        function = self._function
        statements = function.body[bool(ast.get_docstring(function)) :]
        early = []
        for name in sorted(assigned_names(function) - set(parameters(function))):
            known = (function.name, name) in self._facts.variables
            if known and not self._declare_in_place(name, statements):
                early.append(f"{self._spell.local_type(name)} {c_name(name)} = 0;")
        ending = [] if isinstance(statements[-1], ast.Return) else ["return 0;"]
        return [*early, *self._block(statements), *ending]

    def _declare_in_place(self, name: str, block: list[ast.stmt]) -> bool:
        """Find where a local is first set, if its scope can start there."""
        users = [each for each in block if each in self._facts.reached and _mentions(name, each)]
        match users:
            case [ast.Assign([ast.Name(target)], value) as first, *_] if target == name:
                if not _mentions(name, value):
                    self._declaring.add(first)
                    return True
            case [ast.For(ast.Name(target), limits), *_] if target == name:
                loops = [each for each in users if isinstance(each, ast.For)]
                if loops == users and all(ast.unparse(each.target) == name for each in loops):
                    self._declaring.update(loops)
                    return not _mentions(name, limits)
            case [ast.If(head) | ast.While(head) | ast.For(iter=head) as only]:
                branches = [each for each in (only.body, only.orelse) if _mentions(name, *each)]
                if len(branches) == 1 and not _mentions(name, head):
                    return self._declare_in_place(name, branches[0])
        return False

    def _block(self, statements: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for statement in statements:
            if statement in self._facts.reached:
                lines += self._preamble(statement) + self._statement(statement)
        return lines[1:] if lines[:1] == [""] else lines

    def _preamble(self, statement: ast.stmt) -> list[str]:
        gap = [""] if self._kernel.follows_blank_line(statement) else []
        said = self._kernel.comments_at(statement)
        return gap + (c_comment(said) if said else [])

    def _statement(self, node: ast.stmt) -> list[str]:
        spell = self._spell
        match node:
            case ast.Assign([target], value):
                kind = (
                    f"{spell.local_type(ast.unparse(target))} " if node in self._declaring else ""
                )
                return [f"{kind}{spell.value(target).text} = {spell.value(value).text};"]
            case ast.AugAssign():
                return [self._augmented(node)]
            case ast.Expr(value):
                return [f"{spell.value(value).text};"]
            case ast.Return(value):
                return [f"return {spell.value(value).text if value else 0};"]
            case ast.If():
                return self._branches(node)
            case ast.While(test, body):
                return self._braced(f"while ({spell.condition(test).text})", body)
            case ast.For():
                return self._counted(node)
        return [] if isinstance(node, ast.Pass) else [f"{ast.unparse(node)};"]

    def _augmented(self, node: ast.AugAssign) -> str:
        spell, symbol = self._spell, OPERATORS[type(node.op)][0]
        target = spell.value(node.target)
        # The target's type holds the result, so these need no widening.
        if symbol not in ("/", "%", "<<", ">>") or (target.is_wide and symbol in ("<<", ">>")):
            return f"{target.text} {symbol}= {spell.value(node.value).text};"
        result = spell.binary(node.target, node.op, node.value, self._facts.nodes[node])
        return f"{target.text} = {result.text};"

    def _branches(self, node: ast.If) -> list[str]:
        lines = self._braced(f"if ({self._spell.condition(node.test).text})", node.body)
        otherwise = self._block(node.orelse)
        if not otherwise:
            return lines
        if len(node.orelse) == 1 and otherwise[0].startswith("if ("):
            return [*lines[:-1], f"}} else {otherwise[0]}", *otherwise[1:]]
        return [*lines[:-1], "} else {", *indented(otherwise), "}"]

    def _counted(self, loop: ast.For) -> list[str]:
        start, stop, step = range_arguments(loop)
        name = ast.unparse(loop.target)
        kind, counter = self._spell.local_type(name), c_name(name)
        first = f"{counter} = {self._spell.value(start).text if start else 0}"
        if loop in self._declaring:
            first = f"{kind} {first}"
        stride = self._kernel.value_of(step) if step else 1
        assert stride
        advance = {1: f"{counter}++", -1: f"{counter}--"}.get(stride, f"{counter} += {stride}")
        end = self._spell.value(stop)
        limit = end.text if end.text.isidentifier() or end.text.isdigit() else f"({end.text})"
        before = []
        if _may_change(stop, loop):
            # Python takes the end of a range once.
            limit = f"{counter}_end_{loop.lineno}"
            before = [f"const {kind} {limit} = {end.text};"]
        head = f"for ({first}; {counter} {'<' if stride > 0 else '>'} {limit}; {advance})"
        return before + self._braced(head, loop.body)

    def _braced(self, head: str, body: list[ast.stmt]) -> list[str]:
        return [f"{head} {{", *indented(self._block(body)), "}"]


def _mentions(name: str, *nodes: ast.AST) -> bool:
    return any(
        isinstance(part, ast.Name) and part.id == name for node in nodes for part in ast.walk(node)
    )


def _may_change(stop: ast.expr, loop: ast.For) -> bool:
    indirect = any(isinstance(part, ast.Call | ast.Subscript) for part in ast.walk(stop))
    return indirect or any(_mentions(name, stop) for name in assigned_names(loop))
