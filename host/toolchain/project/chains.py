"""Import a project's chains beside ours, and refuse a broken one with its file and line."""

import ast
import functools
import importlib
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from numbers import Integral
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ...firmware import chains, events
from ...firmware.chains.stage import Stage, route, source_names
from ..kernel_file import KernelFile, blame
from ..sources import kernel_path
from .kernels import UsersKernel

_TRIAL_OUTPUTS = 12
_shipped = functools.cache(KernelFile)


@contextmanager
def chains_added(paths: list[Path], kernels: Mapping[str, UsersKernel]) -> Iterator[None]:
    """Make the files modules of firmware.chains for a while."""
    importer = _Importer({f"{chains.__name__}.{path.stem}": path for path in paths}, kernels)
    folders = list({str(path.parent.absolute()) for path in paths})
    sys.meta_path.insert(0, importer)
    chains.__path__ = [*chains.__path__, *folders]
    try:
        for name in importer.paths:
            importlib.import_module(name)
        yield
    finally:
        chains.__path__ = [each for each in chains.__path__ if each not in folders]
        sys.meta_path.remove(importer)
        for name, path in importer.paths.items():
            sys.modules.pop(name, None)
            vars(chains).pop(path.stem, None)


class _Importer:
    """It keeps no bytecode, which would miss an edit within the same second."""

    def __init__(self, paths: dict[str, Path], kernels: Mapping[str, UsersKernel]) -> None:
        self.paths = paths
        self._kernels = kernels

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.paths else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = self.paths[module.__name__]
        try:
            tree = ast.parse(path.read_text("utf-8-sig", "replace"))
            exec(compile(tree, path, "exec"), vars(module))
        except InputError:
            raise
        except Exception as error:
            raise blame(path, error) from error
        if path.stem.partition("_")[0] in ("ecg", "ppg", "with"):
            if not callable(make := vars(module).get("stages")):
                raise InputError(
                    f"{path} line 1: there is no function stages; add one that takes the setup "
                    "and returns a list of Stage."
                )
            vars(module)["stages"] = _CheckedChain(path, tree, make, self._kernels)


class _CheckedChain:
    """A chain's `stages`, whose result is checked at each call, as it depends on the setup."""

    def __init__(
        self,
        path: Path,
        tree: ast.Module,
        make: Callable[..., Any],
        kernels: Mapping[str, UsersKernel],
    ) -> None:
        self._path, self._tree, self._make, self._kernels = path, tree, make, kernels

    def __call__(self, setup: dict, *earlier: list[Stage]) -> list[Stage]:
        try:
            stages = self._make(setup, *earlier)
        except InputError:
            raise
        except Exception as error:
            raise blame(self._path, error) from error
        if not (isinstance(stages, list) and stages and all(isinstance(s, Stage) for s in stages)):
            self._refuse(None, "stages must return a list of Stage; return one")
        lanes = chains.LANES[setup["signal"]]
        known = list(lanes)
        for stage, source in zip(stages, source_names(stages, lanes), strict=True):
            self._check_wiring(stage, source, known)
            self._check_kernel(stage)
            known.append(stage.name)
        self._check_sides(stages, lanes)
        beats = [stage for stage in stages if stage.name == "beats"]
        is_detector = not self._path.stem.startswith("with_")
        if not beats or beats[0].reports != events.BEAT or (is_detector and beats != stages[-1:]):
            self._refuse(
                stages[-1],
                'a detector ends in a stage named "beats" with reports=events.BEAT; add one, or '
                "append the stages of one of ours",
            )
        return stages

    def _check_wiring(self, stage: Stage, source: str, known: list[str]) -> None:
        if not (isinstance(stage.name, str) and re.fullmatch("[a-z][a-z0-9_]*", stage.name)):
            self._refuse(stage, f"a stage cannot be named {stage.name!r}; use a-z, 0-9 and _")
        if stage.name in known:
            self._refuse(stage, f"the name {stage.name} is taken in this chain; rename the stage")
        for name in filter(None, (source, stage.side)):
            if name not in known:
                self._refuse(
                    stage,
                    f"the stage {stage.name} reads {name!r}, which does not come before it; "
                    f"choose from {', '.join(known)}",
                )

    def _check_kernel(self, stage: Stage) -> None:
        path = kernel_path(str(stage.kernel))
        if not path.is_file() or not path.stem.isidentifier() or path.stem != stage.kernel:
            self._refuse(
                stage, f"there is no kernel {stage.kernel!r}; add kernels/{stage.kernel}.py"
            )
        params = stage.params
        if not (isinstance(params, tuple | list) and all(isinstance(p, Integral) for p in params)):
            self._refuse(
                stage,
                f"the parameters of {stage.name} are {params!r}; give a tuple of integers, as (4,)",
            )
        own = self._kernels.get(stage.kernel)
        file = own.file if own else _shipped(path)
        if file.has_side != bool(stage.side):
            advice = "takes a side input; name one with" if file.has_side else "takes no side; drop"
            self._refuse(stage, f"the kernel {file.name} {advice} side=")
        if not file.takes(len(params)):
            self._refuse(
                stage,
                f"the kernel {file.name} takes ({file.spelt_parameters}), and {stage.name} gives "
                f"{tuple(params)}; give one integer for each",
            )
        if not (isinstance(stage.decimation, int) and 1 <= stage.decimation <= 4096):
            self._refuse(stage, f"decimation is {stage.decimation!r}; give an integer of 1 to 4096")
        if own:
            self._check_decimation(stage, own)

    def _check_decimation(self, stage: Stage, own: UsersKernel) -> None:
        block = np.ones(_TRIAL_OUTPUTS * stage.decimation, np.int32)
        mirror = own.mirror(stage.params)
        try:
            outputs = mirror.process(block, block.copy())
        except InputError:
            return
        if outputs != _TRIAL_OUTPUTS:
            self._refuse(
                stage,
                f"the stage {stage.name} gives {outputs} outputs for {len(block)} inputs, and its "
                f"decimation is {stage.decimation}; set decimation= to the inputs for each output",
            )

    def _check_sides(self, stages: list[Stage], lanes: tuple[str, ...]) -> None:
        strides = dict.fromkeys(lanes, 1)
        for stage, where in zip(stages, route(stages, lanes), strict=True):
            strides[stage.name] = where.stride
            own_rates = (where.stride, where.stride // stage.decimation)
            if stage.side and strides[stage.side] not in own_rates:
                self._refuse(
                    stage,
                    f"the side input {stage.side} runs at another rate than the stage "
                    f"{stage.name}; take one at the same rate",
                )

    def _refuse(self, stage: Stage | None, reason: str) -> NoReturn:
        """Name the line that spells the stage's name, else that of the function."""
        nodes = list(ast.walk(self._tree))
        named = [n.args[0] for n in nodes if isinstance(n, ast.Call) and n.args]
        lines = [n.lineno for n in named if stage and getattr(n, "value", None) == stage.name]
        lines += [n.lineno for n in nodes if isinstance(n, ast.FunctionDef) and n.name == "stages"]
        raise InputError(f"{self._path} line {lines[0] if lines else 1}: {reason}.")
