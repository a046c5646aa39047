"""Read a kernel's file: its constants, its viper functions and its comments."""

import ast
import io
import operator
import tokenize
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from ....errors import InputError

SMALL_INT_LIMIT = 1 << 30
POINTERS = ("state", "block", "side")
OPERATORS: dict[type[ast.AST], tuple[str, Callable[[int, int], int]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.FloorDiv: ("/", operator.floordiv),
    ast.Mod: ("%", operator.mod),
    ast.LShift: ("<<", operator.lshift),
    ast.RShift: (">>", operator.rshift),
    ast.BitAnd: ("&", operator.and_),
    ast.BitOr: ("|", operator.or_),
    ast.BitXor: ("^", operator.xor),
}


@dataclass(frozen=True)
class Kernel:
    """One file of firmware/kernels/. Two are equal if their paths and lines are."""

    path: Path
    lines: tuple[str, ...]
    tree: ast.Module = field(compare=False)
    comments: dict[int, str] = field(compare=False)
    constants: dict[str, int] = field(default_factory=dict, compare=False)
    functions: dict[str, ast.FunctionDef] = field(default_factory=dict, compare=False)

    @property
    def entry(self) -> ast.FunctionDef:
        """Give the function that has the file's name."""
        return self.functions[self.path.stem]

    def refuse(self, node: ast.AST, reason: str) -> NoReturn:
        """Stop at something that C would not do as viper does."""
        raise InputError(f"{self.path} line {getattr(node, 'lineno', 1)}: {reason}.")

    def comments_at(self, statement: ast.stmt) -> str:
        """Give the comments above a statement and beside its first line."""
        numbers = range(self._first_line(statement), statement.lineno + 1)
        return "\n".join(self.comments[each] for each in numbers if each in self.comments).strip()

    def follows_blank_line(self, statement: ast.stmt) -> bool:
        """Say whether a statement, with its comments, begins a paragraph."""
        return not self.lines[self._first_line(statement) - 2].strip()

    def _first_line(self, statement: ast.stmt) -> int:
        first = statement.lineno
        while first > 1 and self.lines[first - 2].lstrip().startswith("#"):
            first -= 1
        return first

    def value_of(self, node: ast.expr) -> int | None:
        """Evaluate an expression of literals and constants, or give None."""
        match node:
            case ast.Constant(value=int(value)):
                return int(value)
            case ast.Name(id=name):
                return self.constants.get(name)
            case ast.UnaryOp(op=ast.USub() | ast.Invert() as op, operand=operand):
                if (inner := self.value_of(operand)) is not None:
                    return -inner if isinstance(op, ast.USub) else ~inner
            case ast.BinOp(op=op) if type(op) in OPERATORS:
                left, right = self.value_of(node.left), self.value_of(node.right)
                if left is not None and right is not None:
                    return self._fold(node, left, right)
        return None

    def _fold(self, node: ast.BinOp, left: int, right: int) -> int:
        if isinstance(node.op, ast.LShift | ast.RShift) and not 0 <= right < 32:
            self.refuse(node, "a shift must lie between 0 and 31")
        if isinstance(node.op, ast.FloorDiv | ast.Mod) and not right:
            self.refuse(node, "this divides by zero")
        return OPERATORS[type(node.op)][1](left, right)


def read_kernel(path: Path) -> Kernel:
    """Parse a kernel. Its plain MicroPython, such as the state function, is left alone."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        tree = ast.parse(text)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); restore it.") from error
    except (SyntaxError, ValueError) as error:
        line, cause = getattr(error, "lineno", None) or 1, getattr(error, "msg", error)
        raise InputError(f"{path} line {line}: {cause}; correct it and run again.") from error
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    comments = {
        token.start[0]: token.string.lstrip("# ")
        for token in tokens
        if token.type == tokenize.COMMENT
    }
    kernel = Kernel(path, tuple(text.split("\n")), tree, comments)
    for statement in tree.body:
        _collect(kernel, statement)
    if path.stem not in kernel.functions:
        kernel.refuse(tree, f"there is no @micropython.viper function named {path.stem}")
    return kernel


def _collect(kernel: Kernel, statement: ast.stmt) -> None:
    match statement:
        case ast.Assign([ast.Name(id=name)], ast.Call(ast.Name(id="const"), [argument])):
            if (value := kernel.value_of(argument)) is not None:
                kernel.constants[name] = value
        case ast.FunctionDef(decorator_list=[mark]) if ast.unparse(mark) == "micropython.viper":
            kernel.functions[statement.name] = statement


def parameters(function: ast.FunctionDef) -> list[str]:
    """Name a function's parameters."""
    return [parameter.arg for parameter in function.args.args]


def assigned_names(*nodes: ast.AST) -> set[str]:
    """Name the locals that are set anywhere in the nodes."""
    return {
        each.id
        for node in nodes
        for each in ast.walk(node)
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
    }


def range_arguments(loop: ast.For) -> tuple[ast.expr | None, ast.expr, ast.expr | None]:
    """Give the start, stop and step of `for ... in range(...)`."""
    assert isinstance(loop.iter, ast.Call)
    first, *rest = loop.iter.args
    return (first, rest[0], rest[1] if rest[1:] else None) if rest else (None, first, None)
