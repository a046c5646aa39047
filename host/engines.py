"""Run a chain on the host: through the Cython mirrors, or in float64."""

import importlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from . import fixedpoint
from .arrays import Floats, Words
from .firmware.chains.stage import Route, Stage, route, source_names

__all__ = ["run_fixed", "run_float"]


class FixedChain:
    """A chain of Cython kernels with their state, fed block by block."""

    def __init__(
        self, stages: list[Stage], lanes: tuple[str, ...], routes: list[Route] | None = None
    ) -> None:
        self.stages = stages
        self.routes = routes or route(stages, lanes)
        self._kernels = [fixedpoint.create(stage.kernel, stage.params) for stage in stages]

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
    twin: Callable[..., Floats]
    twin = getattr(importlib.import_module(f"dicrotic.reference.{kernel}"), kernel)
    return twin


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
