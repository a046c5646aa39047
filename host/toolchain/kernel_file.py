"""A kernel's file as the host uses it: checked against the subset, with its state function."""

import ast
import builtins
import traceback
from array import array
from collections.abc import Callable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..errors import InputError
from ..firmware import viper
from .avr.translator.source import SMALL_INT_LIMIT, assigned_names, parameters, read_kernel
from .avr.translator.subset import check_subset

MOST_STATE_WORDS = 1 << 16

_MICROPYTHON = SimpleNamespace(const=int, viper=lambda f: f, native=lambda f: f)


class KernelFile:
    """Reads and checks the file. Nothing in it runs until its state is asked for."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        if not (self.path.is_file() and self.path.suffix == ".py"):
            raise InputError(f"{path} is not a kernel's file; give one like kernels/smoother.py.")
        self.name = self.path.stem
        self.source = read_kernel(self.path)
        self.has_side = "side" in parameters(self.source.entry)
        self._state_function = self._find_state_function()
        self._make_state: Callable[..., Any] | None = None
        check_subset(self.source)
        self._refuse_redefinitions()

    def parameter_names(self, count: int) -> list[str]:
        """Name so many parameters; those of `*taps` are `taps0`, `taps1` and so on."""
        plain, rest = parameters(self._state_function), self._state_function.args.vararg
        return (plain + [f"{rest.arg}{i}" for i in range(count) if rest])[:count]

    @property
    def spelt_parameters(self) -> str:
        """Give the state function's parameters as they are written."""
        return ast.unparse(self._state_function.args)

    def takes(self, count: int) -> bool:
        """Say whether the state function takes so many parameters."""
        spec = self._state_function.args
        return len(spec.args) - len(spec.defaults) <= count == len(self.parameter_names(count))

    def state(self, params: Sequence[int]) -> tuple[int, ...]:
        """Run the state function."""
        function, make = self._state_function, self._load()
        if not self.takes(len(params)):
            self.source.refuse(
                function,
                f"{function.name} takes ({self.spelt_parameters}), and was given "
                f"{tuple(params)}; give one integer for each parameter",
            )
        try:
            state = make(*params)
        except Exception as error:
            raise blame(self.path, error, f" with the parameters {tuple(params)}") from error
        if not (isinstance(state, array) and state.typecode == "i"):
            self.source.refuse(function, f"{function.name} must return what words(count) gave")
        if len(state) > MOST_STATE_WORDS:
            self.source.refuse(function, f"a state has {MOST_STATE_WORDS} words at most; shrink it")
        if not all(-SMALL_INT_LIMIT <= word < SMALL_INT_LIMIT for word in state):
            self.source.refuse(function, "a word of the state starts beyond ±2³⁰; scale it down")
        return tuple(state)

    def _find_state_function(self) -> ast.FunctionDef:
        body, wanted = self.source.tree.body, f"{self.name}_state"
        for statement in body:
            if isinstance(statement, ast.FunctionDef) and statement.name == wanted:
                return statement
        self.source.refuse(
            self.source.entry,
            f"there is no function {wanted}; add one that takes the parameters and returns "
            "words(count)",
        )

    def _refuse_redefinitions(self) -> None:
        """A board would run the later meaning of a name, and the prover might read the other."""
        ours = {*self.source.constants, *self.source.functions}
        seen: set[str] = set()
        for statement in self.source.tree.body:
            is_function = isinstance(statement, ast.FunctionDef)
            names = {getattr(statement, "name", "")} if is_function else assigned_names(statement)
            for name in sorted(names & ours & seen):
                self.source.refuse(statement, f"{name} is defined twice; keep one")
            seen |= names

    def _load(self) -> Callable[..., Any]:
        if self._make_state is None:
            scope: dict[str, Any] = {
                "__name__": f"dicrotic.firmware.kernels.{self.name}",
                "__package__": "dicrotic.firmware.kernels",
                "__builtins__": {**vars(builtins), "__import__": _import, "const": int},
                # A board's compiler knows these without an import.
                "micropython": _MICROPYTHON,
                "ptr32": array,
            }
            try:
                exec(compile(self.source.tree, self.path, "exec"), scope)
            except Exception as error:
                raise blame(self.path, error) from error
            self._make_state = scope[self._state_function.name]
        assert self._make_state
        return self._make_state


def blame(path: Path, error: BaseException, circumstance: str = "") -> InputError:
    """Turn an exception of a user's code into the line of `path` at which it arose."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == path]
    line = lines[-1] if lines else getattr(error, "lineno", None) or 1
    cause = f"{type(error).__name__}: {getattr(error, 'msg', error)}".rstrip(".")
    return InputError(f"{path} line {line}: {cause}{circumstance}; correct it and run again.")


def _words(count: int) -> "array[int]":
    """Refuse a huge state before its memory is taken."""
    if not 0 <= count <= MOST_STATE_WORDS:
        raise ValueError(f"a state has 0 to {MOST_STATE_WORDS} words, not {count}")
    return viper.words(count)


def _import(name: str, *rest: Any) -> Any:
    module = _MICROPYTHON if name == "micropython" else __import__(name, *rest)
    return SimpleNamespace(**{**vars(viper), "words": _words}) if module is viper else module
