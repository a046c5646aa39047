"""The range of each local and state word of a stage: as seen on a recording, and as proved."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass

from ..comparison.channel import chain_signal, channel_chain, channel_lanes
from ..comparison.distance import bits_needed
from ..detection.resampling import for_kernels
from ..firmware.chains.stage import Stage
from ..recording import Channel
from ..toolchain.avr.translator.source import Kernel
from ..toolchain.generated import Watched
from ..toolchain.project import current_project
from ..toolchain.proof import Proof, prove_chain
from ..toolchain.proof.kernels import Range
from .watching import generated_kernel, watch_chain

# More words than this under one name are an array, and share a row.
_MOST_SEPARATE_WORDS = 8


@dataclass(frozen=True)
class VariableRange:
    """A local, a state word or an array of them. Bits include the sign."""

    name: str
    seen: Range | None
    """None if this recording never set it."""
    proved: Range | None
    """None if the stage is not proved, or if no input can set it."""
    bits_seen: int | None
    bits_needed: int | None
    """For the proved range."""


@dataclass(frozen=True)
class StageRanges:
    """`reason` says why the stage is not proved, and `fault` where this recording broke it."""

    stage: str
    kernel: str
    proved: bool
    reason: str | None
    fault: str | None
    variables: tuple[VariableRange, ...]


def variable_ranges(
    channel: Channel, detector: str = "default", *, only_project: bool = False
) -> list[StageRanges]:
    """Watch and prove a detector's stages, or only those whose kernel is the open project's."""
    signal = chain_signal(channel, detector)
    channel, _ = for_kernels(channel)
    stages = channel_chain(channel, detector)
    project = current_project()
    wanted = [s for s in stages if not only_project or (project and project.kernel(s.kernel))]
    if not wanted:
        return []
    stages = stages[: stages.index(wanted[-1]) + 1]
    runs = watch_chain(stages, channel_lanes(channel, signal))
    return [
        _stage_ranges(stage, run, proof)
        for (stage, run), (_, proof) in zip(runs, prove_chain(stages, signal), strict=True)
        if stage in wanted
    ]


def _stage_ranges(stage: Stage, run: Watched, proof: Proof) -> StageRanges:
    kernel = generated_kernel(stage.kernel)
    words = len(run.ranges) - len(kernel.local_names)
    keys: list[str | int] = [*range(words), *map(".".join, kernel.local_names)]
    seen = {
        key: (low, high)
        for key, (low, high) in zip(keys, run.ranges.tolist(), strict=True)
        if low <= high
    }
    rows: dict[str, list[str | int]] = {
        name: [*indices] for name, indices in _state_names(kernel.file.source, words)
    }
    for function, name in kernel.local_names:
        # The length of a block is the caller's, and no variable of the kernel.
        if (function, name) != (stage.kernel, "count"):
            label = name if function == stage.kernel else f"{name} in {function}"
            rows[label] = [f"{function}.{name}"]
    variables = []
    for name, members in rows.items():
        ranges = [_hull([t[key] for key in members if key in t]) for t in (seen, proof.ranges)]
        bits = [bits_needed(*each) if each else None for each in ranges]
        variables.append(VariableRange(name, ranges[0], ranges[1], bits[0], bits[1]))
    fault = str(run.fault) if run.fault else None
    return StageRanges(
        stage.name, stage.kernel, proof.proved, proof.reason, fault, tuple(variables)
    )


def _hull(ranges: list[Range]) -> Range | None:
    return (min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None


def _state_names(kernel: Kernel, words: int) -> Iterator[tuple[str, range]]:
    """Name each word after the nearest constant below it with which the kernel starts an index."""
    names = {0: "0"}
    for node in ast.walk(kernel.tree):
        if isinstance(node, ast.Subscript) and ast.unparse(node.value) == "state":
            base = node.slice
            while isinstance(base, ast.BinOp) and isinstance(base.op, ast.Add | ast.Sub):
                base = base.left
            at = kernel.value_of(base)
            if at is not None and 0 <= at < words and names.get(at, "0").isdigit():
                names[at] = ast.unparse(base)
    starts = sorted(names)
    for start, stop in zip(starts, [*starts[1:], words], strict=True):
        if stop - start > _MOST_SEPARATE_WORDS:
            yield f"state[{names[start]}], {stop - start} words", range(start, stop)
            continue
        for at in range(start, stop):
            index = names[start] + f" + {at - start}" * (at > start)
            yield f"state[{at if names[start].isdigit() else index}]", range(at, at + 1)
