"""A project's kernel on the host: made from its file, or written by its user."""

import ast
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Words
from ...engines import Mirror
from ...errors import InputError
from ..generated import Fault, GeneratedKernel
from ..kernel_file import KernelFile, blame


class UsersKernel:
    """`twins/NAME.py` and `mirrors/NAME.py` are optional, and each holds a function NAME."""

    def __init__(self, path: Path, tell: Callable[[str], None]) -> None:
        self.file = KernelFile(path)
        self.generated = GeneratedKernel(self.file)
        self._tell = tell
        self._twin_path, self._mirror_path = (
            path.parents[1] / folder / path.name for folder in ("twins", "mirrors")
        )
        self._twin = _users_function(self._twin_path)
        self._mirror = _users_function(self._mirror_path)
        self.twin_problem: str | None = None
        """Why the twin could not be derived, once that has been tried."""

    @property
    def twin_origin(self) -> str:
        """Say whether the float twin is "written" or "derived", or there is "none"."""
        return "written" if self._twin else "none" if self.twin_problem else "derived"

    def mirror(self, params: tuple[int, ...]) -> Mirror:
        """Start the kernel in integers."""
        mirror = self.generated.mirror(params)
        self._tell_if_slow()
        return mirror

    def twin(self, samples: Floats, *rest: Any) -> Floats:
        """Run in float64. Where that has no meaning, run in integers and say so."""
        if self._twin:
            return self._twin(np.array(samples), *rest)
        side, params = (rest[0], rest[1:]) if self.file.has_side else (None, rest)
        output = self.generated.unrounded(params, samples, side)
        self._tell_if_slow()
        if not isinstance(output, Fault):
            return output
        self.twin_problem = (
            f"{output}, so {self.file.name} has no float twin and runs in integers in its place; "
            f"write one in {self._twin_path}."
        )
        self._tell(self.twin_problem)
        block = _words(samples)
        count = self.mirror(params).process(block, side if side is None else _words(side))
        return block[:count].astype(np.float64)

    def review(
        self, inputs: list[Words], params: tuple[int, ...], output: Words
    ) -> tuple[bool, str]:
        """Hold the generated mirror's output against the user's mirror: a verdict and its words."""
        name = self.file.name
        if not self._mirror:
            return True, (
                f"The mirror of {name} is made from its own file, so it checks the target and not "
                f"the logic. To check the logic too, write {self._mirror_path}."
            )
        expected = self._mirror(*(each.astype(np.int64) for each in inputs), *params)
        if difference := first_difference(output, expected):
            return False, f"The kernel {name} differs from {self._mirror_path}. {difference}"
        return True, (
            f"The generated mirror of {name} checks the target and not the logic; "
            f"{self._mirror_path} checks the logic, and agrees on {len(output)} outputs."
        )

    def _tell_if_slow(self) -> None:
        if self.generated.is_slow:
            self._tell(
                "No C compiler works here, so the project's kernels run slowly, as Python; install "
                "gcc or clang, or name yours in CC."
            )


def first_difference(outputs: NDArray, expected: NDArray) -> str | None:
    """Say where a kernel's outputs and a mirror's part, if they do."""
    if len(outputs) != len(expected):
        return f"It gave {len(outputs)} outputs, the mirror {len(expected)}."
    if np.array_equal(outputs, expected):
        return None
    first = np.argmax(outputs != expected)
    return f"Output {first} is {outputs[first]}; the mirror gives {expected[first]:.12g}."


def _words(signal: Floats) -> Words:
    return np.rint(signal).astype(np.int32)


def _users_function(path: Path) -> Callable[..., NDArray] | None:
    if not path.is_file():
        return None
    # As in host/reference/, so that the same relative imports work.
    scope: dict[str, Any] = {"__name__": path.stem, "__package__": "dicrotic.reference"}
    try:
        exec(compile(ast.parse(path.read_text("utf-8-sig", "replace")), path, "exec"), scope)
    except Exception as error:
        raise blame(path, error) from error
    if not callable(function := scope.get(path.stem)):
        raise InputError(
            f"{path} line 1: there is no function {path.stem}; add one that takes the samples, "
            "any side input and the parameters."
        )

    def call(*arguments: Any) -> NDArray:
        try:
            return np.asarray(function(*arguments), np.float64).ravel()
        except Exception as error:
            raise blame(path, error) from error

    return call
