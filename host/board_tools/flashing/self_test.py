"""Run the golden vectors through a board's own kernels: only that proves its machine code."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Words
from ...boards import Board
from ...firmware import protocol
from ...link.frames import Block
from ...link.injection import Injection
from ...link.ports import Port
from ...toolchain.configuration import configure
from ...toolchain.golden import golden_lanes
from ...verification.checker import Checker
from ...verification.locate import locate
from .micropython import Progress

# Long enough for every kernel to leave its learning time.
_GOLDEN_S = 16
# Spelt out, this many of the longest values fit a 256-byte input buffer.
_BLOCK_VALUES = 30


class SelfTest(NamedTuple):
    """How many samples were compared at every stage, and what went wrong, if anything."""

    samples: int
    problem: str | None


def self_test(port: Port, board: Board, progress: Progress) -> SelfTest:
    """Inject the golden vectors of each channel, and leave the board idle."""
    config = configure(board)
    injection = Injection(port)
    try:
        if injection.hello.manifest != json.loads(config["manifest"]):
            return SelfTest(0, "The board runs another profile than the one just installed.")
        checker = Checker(board)
        checker.add(injection.hello)
        blocks = list(_golden_blocks(config))
        problem = None
        for done, (channel, lanes) in enumerate(blocks):
            progress(done, len(blocks))
            if problem := _check(injection, checker, channel, lanes):
                break
        if mismatch := checker.mismatch:
            problem = str(locate(port, checker.mirrors[mismatch.channel], mismatch))
        return SelfTest(sum(each.checked_samples for each in checker.mirrors.values()), problem)
    finally:
        port.write(bytes([protocol.STOP]))


def _golden_blocks(config: dict) -> Iterator[tuple[str, Words]]:
    for channel, setup in config["channels"].items():
        lanes = golden_lanes(setup, _GOLDEN_S)
        size = min(config["block"], _BLOCK_VALUES // len(lanes))
        for start in range(0, lanes.shape[1], size):
            yield channel, lanes[:, start : start + size]


def _check(injection: Injection, checker: Checker, channel: str, lanes: Words) -> str | None:
    block = injection.send(channel, lanes)[-1]
    assert isinstance(block, Block)
    checker.add(block)
    if not np.array_equal(block.lanes, lanes):
        return "A golden vector was damaged on its way to the board."
    if not checker.problem and not checker.mirrors[channel].following:
        return "The board did not run the golden vectors in order."
    return checker.problem
