"""Run a chain on the host: through the Cython mirrors, or in float64."""

import functools
import importlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from . import fixedpoint
from .arrays import Floats, Words
from .firmware.chains.stage import Route, Stage, route, source_names
from .type_checks import explain_wrong_types

__all__ = ["run_fixed", "run_float"]

PROFILE_DETECTOR = "profile"
"""Stands for the detector that the open project's profile gives a signal."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Mirror(Protocol):
    """A kernel with its state, on the host."""

    def process(self, block: Words, side: Words | None = None) -> int:
        """Work on `block` in place and return the number of outputs."""


class ProjectKernel(Protocol):
    """A user's kernel, whose host side is made from its viper file."""

    twin_problem: str | None
    """Why its twin ran in integers, if it did."""

    def mirror(self, params: tuple[int, ...]) -> Mirror:
        """Start it in integers."""

    def twin(self, *signals_and_params: Any) -> Floats:
        """Run it in float64."""


_project_kernels: dict[str, ProjectKernel] = {}
_project_detectors: dict[str, str] = {}
_project_caches: list[Callable[[], None]] = []


def set_project(kernels: Mapping[str, ProjectKernel], detectors: Mapping[str, str]) -> None:
    """Take the kernels of the project that is now open, and its detector for each signal."""
    _project_kernels.clear()
    _project_kernels.update(kernels)
    _project_detectors.clear()
    _project_detectors.update(detectors)
    for clear in _project_caches:
        clear()


def cached_per_project(function: _Function) -> _Function:
    """Cache what depends on the chains and kernels, until a project is opened or closed."""
    cached = functools.lru_cache(maxsize=64)(function)
    _project_caches.append(cached.cache_clear)
    return cast(_Function, cached)


def resolve_detector(signal: str, detector: str) -> str:
    """Replace `PROFILE_DETECTOR` by the name that it stands for."""
    if detector == PROFILE_DETECTOR and _project_detectors:
        return _project_detectors.get(signal, "default")
    return detector


def create_mirror(kernel: str, params: tuple[int, ...]) -> Mirror:
    """Start a kernel of ours, or of the open project."""
    if kernel in _project_kernels:
        return _project_kernels[kernel].mirror(params)
    return fixedpoint.create(kernel, params)


class FixedChain:
    """A chain of Cython kernels with their state, fed block by block."""

    def __init__(
        self, stages: list[Stage], lanes: tuple[str, ...], routes: list[Route] | None = None
    ) -> None:
        self.stages = stages
        self.routes = routes or route(stages, lanes)
        self._kernels = [create_mirror(stage.kernel, stage.params) for stage in stages]

    def outputs(self, lanes: Sequence[Words]) -> Iterator[Words]:
        """Yield each stage's output for one block, which it overwrites.

        An output is valid only until the next is asked for, and all must be asked for.
        """
        buffers = dict(enumerate(lanes))
        for kernel, where in zip(self._kernels, self.routes, strict=True):
            block = (
                buffers[where.buffer] if where.copy_from < 0 else buffers[where.copy_from].copy()
            )
            count = kernel.process(block, buffers.get(where.side))
            buffers[where.buffer] = block[:count]
            yield buffers[where.buffer]


def float_twin(kernel: str) -> Callable[..., Floats]:
    """Find the float64 function that matches a kernel."""
    if kernel in _project_kernels:
        return _project_kernels[kernel].twin
    twin: Callable[..., Floats]
    twin = getattr(importlib.import_module(f"dicrotic.reference.{kernel}"), kernel)
    return twin


def lacks_twin(kernel: str) -> bool:
    """Say whether `run_float` has had to run this kernel in integers."""
    return kernel in _project_kernels and _project_kernels[kernel].twin_problem is not None


def run_fixed(stages: list[Stage], lanes: dict[str, Words]) -> dict[str, Words]:
    """Give every stage's integer output for whole signals, by stage name."""
    outputs = FixedChain(stages, tuple(lanes)).outputs(
        [np.array(lane, dtype=np.int32) for lane in lanes.values()]
    )
    return {stage.name: output.copy() for stage, output in zip(stages, outputs, strict=True)}


def run_float(
    stages: list[Stage], lanes: dict[str, Words] | dict[str, Floats]
) -> dict[str, Floats]:
    """Give every stage's float64 output for whole signals, by stage name."""
    signals = {name: np.asarray(lane, dtype=np.float64) for name, lane in lanes.items()}
    for stage, source in zip(stages, source_names(stages, tuple(lanes)), strict=True):
        side = [signals[stage.side]] if stage.side else []
        signals[stage.name] = float_twin(stage.kernel)(signals[source], *side, *stage.params)
    return {stage.name: signals[stage.name] for stage in stages}


explain_wrong_types(__name__)
