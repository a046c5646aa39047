"""Replay one channel's raw samples through the Cython kernels, and compare every stage."""

from itertools import zip_longest

import numpy as np

from ..arrays import Words
from ..engines import FixedChain
from ..firmware import protocol
from ..firmware.chains import LANES, chain_for
from ..fixedpoint.codec import digest, digest_version_1
from ..link.frames import Block, Event
from ..toolchain.setups import Setup
from .result import NOT_A_STAGE, Mismatch

# Enough to replay half an hour of ECG; past it, a mismatch is placed only by block.
_HISTORY_SAMPLES = 700_000
_EXCERPT_S = 300


class Mirror:
    """Follows the board from each restart of its kernels for as long as no block is lost."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.channel: str = setup["signal"]
        self.stages = chain_for(setup)
        self.checked_samples = 0
        self.history: list[Words] = []
        """The blocks since the last restart, or the first of them."""
        self._excerpt_samples = round(_EXCERPT_S * setup.get("fs_hz", 0))
        self._longest: tuple[int, list[Words]] = (0, [])
        self._chain: FixedChain | None = None
        self._digests: list[int] = []
        self._position = 0
        self._next_index = 0

    @property
    def following(self) -> bool:
        """Say whether the host's kernels are in the same state as the board's."""
        return self._chain is not None

    @property
    def on_longest_stretch(self) -> bool:
        """Say whether the excerpt is of the stretch now being followed."""
        return self._longest[1] is self.history

    @property
    def history_is_whole(self) -> bool:
        """Say whether `history` can bring a board to the present state."""
        return self._position <= _HISTORY_SAMPLES

    def check(
        self, block: Block, traces: dict[int, Words] | None = None, has_events: bool = True
    ) -> Mismatch | None:
        """Compare a block. With the board's traces of it, a mismatch names the sample."""
        if block.flags & protocol.RESTARTED:
            self._restart()
        elif block.index != self._next_index:
            self._chain = None
        self._next_index = (block.index + len(block)) & protocol.INDEX_MASK
        if self._chain is None:
            return None
        if len(block.digests) != len(self.stages):
            self._chain = None
            return Mismatch(self.channel, NOT_A_STAGE, "chain", block.index)
        position = self._position
        self._remember(block)
        mismatch = self._compare(self._chain, block, position, traces or {}, has_events)
        if mismatch is None:
            self.checked_samples += len(block)
        else:
            self._chain = None
        return mismatch

    def check_digests(self, lanes: Words, digests: tuple[int, ...]) -> Mismatch | None:
        """Compare the answer to a quiet run, which follows the last block or a fresh start."""
        flags = 0 if self.history else protocol.RESTARTED
        block = Block(self.channel, flags, self._next_index, 0, lanes, 0, digests, ())
        return self.check(block, has_events=False)

    def excerpt(self) -> Words:
        """Give the start of the longest stretch that was followed, one row a lane."""
        empty = np.empty((len(LANES[self.channel]), 0), dtype=np.int32)
        return np.hstack([empty, *self._longest[1]])[:, : self._excerpt_samples]

    def _restart(self) -> None:
        self._chain = FixedChain(self.stages, LANES[self.channel])
        self._digests = [0] * len(self.stages)
        self._position = 0
        self.history = []

    def _remember(self, block: Block) -> None:
        self._position += len(block)
        if self.history_is_whole:
            self.history.append(block.lanes)
        if self._position > self._longest[0] < self._excerpt_samples:
            self._longest = (self._position, self.history)

    def _compare(
        self,
        chain: FixedChain,
        block: Block,
        position: int,
        traces: dict[int, Words],
        has_events: bool,
    ) -> Mismatch | None:
        events = []
        fold = digest_version_1 if block.version == 1 else digest
        for i, output in enumerate(chain.outputs(list(block.lanes))):
            stage, stride = self.stages[i], chain.routes[i].stride
            first_offset = stride - 1 - position % stride
            self._digests[i] = fold(self._digests[i], output)
            if self._digests[i] != block.digests[i]:
                where = (self.channel, stage.name, stage.kernel)
                pairs = zip_longest(traces[i].tolist(), output.tolist()) if i in traces else ()
                for k, (theirs, ours) in enumerate(pairs):
                    if theirs != ours:
                        return Mismatch(
                            *where, block.index + first_offset + k * stride, theirs, ours
                        )
                if i in traces:
                    return Mismatch(self.channel, NOT_A_STAGE, "digest", block.index)
                return Mismatch(*where, block.index)
            if stage.reports and has_events:
                events += [
                    Event(stage.reports, first_offset + k * stride, word)
                    for k, word in enumerate(output.tolist())
                    if word
                ]
        if tuple(events) != block.events:
            return Mismatch(self.channel, NOT_A_STAGE, "events", block.index)
        return None
