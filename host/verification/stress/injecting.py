"""Put the stress vectors through a board, and compare every stage with the mirrors."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...arrays import Words
from ...engines import FixedChain
from ...firmware.chains import LANES
from ...hw_sim.targets.board import SimulatedBoard
from ...link.injection import Injection
from ...link.ports import Port
from ...toolchain.setups import Setup
from ...toolchain.sources import firmware_folder
from ..locate import locate, replay
from ..mirror import Mirror
from ..result import NOT_A_STAGE, Mismatch
from .sources import probed_chains
from .vectors import Vectors

PROBES_IN_USE = threading.RLock()
"""Probed chains are shared, and hold state."""

# An emulator that ran for longer at each read would spend its time waiting for the next block.
_STEP_S = 0.005
_SEGMENT_SAMPLES = 1024
_EVENTS_SHOWN, _SHOWN_SAMPLES = 3, 32


@dataclass
class Stressed:
    """What went through the board, and the first difference."""

    vectors: dict[str, list[Words]] = field(default_factory=lambda: defaultdict(list))
    samples: int = 0
    swept_samples: int = 0
    mismatch: Mismatch | None = None


Feed = Callable[[Setup, Words], Iterator[int | Mismatch]]
"""Runs a vector from a restart. Yields counts of samples as they pass, and then any difference."""


def run_stress(
    feed: Feed,
    setups: dict[str, Setup],
    firmware: Path | None,
    seed: int,
    progress: Callable[[float, float], None],
) -> Stressed:
    """Give the `firmware` that the target runs, where it is known: its source is searched too."""
    stressed = Stressed()
    with PROBES_IN_USE:
        shipped = probed_chains(firmware_folder(), setups)
        own = probed_chains(firmware, setups) if firmware else dict.fromkeys(setups)
        # An edited chain goes first, since a difference is most likely there.
        for done, name in enumerate(sorted(setups, key=lambda name: own[name] is shipped[name])):
            vectors = Vectors(setups[name], shipped[name], own[name], seed)
            for share in _run_channel(feed, setups[name], vectors, stressed):
                progress(done + share, len(setups))
            stressed.swept_samples += vectors.swept_samples
            if stressed.mismatch:
                break
    return stressed


def _run_channel(feed: Feed, setup: Setup, vectors: Vectors, stressed: Stressed) -> Iterator[float]:
    """Yield now and then a share that nears 1: the vectors' total length is not known ahead."""
    before = stressed.samples
    for number, vector in enumerate(vectors, 1):
        for step in feed(setup, vector):
            if isinstance(step, Mismatch):
                stressed.mismatch = replace(step, vector=number)
                return
            stressed.samples += step
            yield 1 - 1 / (1 + (stressed.samples - before) / (8 * _SEGMENT_SAMPLES))
        stressed.vectors[setup["signal"]].append(vector)


@contextmanager
def injecting_into(port: Port) -> Iterator[Feed]:
    """Give the feed of a board that speaks the protocol."""
    if not isinstance(port, SimulatedBoard):
        yield partial(_inject, port)
        return
    step_s, port.step_s = port.step_s, _STEP_S
    try:
        yield partial(_inject, port)
    finally:
        port.step_s = step_s


def _inject(port: Port, setup: Setup, vector: Words) -> Iterator[int | Mismatch]:
    injection, mirror = Injection(port), Mirror(setup)
    for lanes, quietly in _segments(mirror, vector):
        if found := replay(injection, mirror, lanes, quietly):
            if (located := locate(port, mirror, found)) is found and found.stage:
                # A quiet run has no echo, so damage shows only by not coming again.
                located = Mismatch(mirror.channel, NOT_A_STAGE, "link", found.sample)
            yield located
            return
        yield lanes.shape[1]


def _segments(mirror: Mirror, vector: Words) -> Iterator[tuple[Words, bool]]:
    """Cut a vector. The first events of each kind go in whole frames, so that these are checked."""
    chain = FixedChain(mirror.stages, LANES[mirror.channel])
    outputs = chain.outputs(list(vector.copy()))
    shown = set()
    for stage, route, output in zip(mirror.stages, chain.routes, outputs, strict=True):
        if stage.reports:
            places = (np.flatnonzero(output)[:_EVENTS_SHOWN] + 1) * route.stride - 1
            shown |= set((places - places % _SHOWN_SAMPLES).tolist())
    length = vector.shape[1]
    ends = (min(start + _SHOWN_SAMPLES, length) for start in shown)
    for start, end in pairwise(
        sorted({*range(0, length, _SEGMENT_SAMPLES), *shown, *ends, length})
    ):
        yield vector[:, start:end], start not in shown
