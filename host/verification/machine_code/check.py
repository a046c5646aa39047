"""Put samples through a profile's machine code and through the mirrors, and compare them."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...arrays import Words
from ...engines import FixedChain
from ...errors import InputError
from ...firmware import protocol
from ...firmware.chains import LANES, chain_for
from ...fixedpoint.codec import crc24, digest, digest_version_1
from ...hw_sim.targets.board import FirmwareCrashError
from ...link.frames import Block, encode
from ...toolchain.avr.stages import PlannedStage
from ...toolchain.setups import Setup
from ..result import NOT_A_STAGE, Mismatch
from ..stress.sources import planned_chains
from .processors import CrashError
from .program import Program

# Short blocks show state that is not handed on, and long ones save time.
_BLOCK_SAMPLES = (1, 2, 7, 32, 333, 1000, 1000, 1000)
_GATHERED_SAMPLES = 4000
_CODEC = "codec.py"
# Bytes a sample and shift, in turn.
_LAYOUTS = ((2, 0), (3, 0), (4, 0), (2, 2), (2, 6))
# The CRC of one byte is that of 0xB7 ^ byte in the table, over the rest of the start value.
_CRC_TABLE = np.array([crc24(bytes([0xB7 ^ byte])) ^ 0x04CE00 for byte in range(256)], np.int32)


class MachineCode:
    """The kernels of some chains, and the codec, on an emulated processor. Close it after use."""

    def __init__(self, architecture: str, firmware: Path, setups: dict[str, Setup]) -> None:
        self._setups, self._chains = setups, planned_chains(firmware, setups)
        kernels = {stage.kernel for stages in self._chains.values() for stage in stages}
        needed = [(f"kernels/{name}.py", name) for name in sorted(kernels)]
        needed += [(_CODEC, name) for name in ("digest", "put", "put_words", "seal")]
        self._program = Program(architecture, firmware, dict(needed))
        for path, name in needed:
            if not self._program.has(path, name):
                self.close()
                raise InputError(
                    f"firmware/{path} has no viper function {name}; mark it @micropython.viper."
                )
        self._followed: dict[str, _Stretch] = {}
        self._gathered: dict[str, list[Words]] = {name: [] for name in setups}

    def follow(self, block: Block) -> Mismatch | None:
        """Take the next block that a board's kernels saw. It may wait for `catch_up`."""
        name, gathered = block.channel, self._gathered[block.channel]
        if block.flags & protocol.RESTARTED:
            if found := self._compare_gathered(name):
                return found
            self._followed[name] = self._stretch(name, block.index)
        gathered.append(block.lanes)
        enough = len(gathered) * len(block) >= _GATHERED_SAMPLES
        return self._compare_gathered(name) if enough else None

    def catch_up(self) -> Mismatch | None:
        """Compare all the blocks that still wait."""
        return next(filter(None, map(self._compare_gathered, self._setups)), None)

    def feed(self, setup: Setup, vector: Words) -> Iterator[int | Mismatch]:
        """Run a vector from a restart. Yield counts of samples, and then any difference."""
        return self._stretch(setup["signal"], 0).compare(vector)

    def close(self) -> None:
        """Switch the processor off."""
        self._program.close()

    def _stretch(self, channel: str, index: int) -> "_Stretch":
        return _Stretch(self._program, self._setups[channel], self._chains[channel], index)

    def _compare_gathered(self, channel: str) -> Mismatch | None:
        if not (gathered := self._gathered[channel]):
            return None
        steps = self._followed[channel].compare(np.hstack(gathered))
        gathered.clear()
        return next((step for step in steps if isinstance(step, Mismatch)), None)


class _Stretch:
    """One chain from a restart on. `index` is that of its first sample."""

    def __init__(
        self, program: Program, setup: Setup, stages: list[PlannedStage], index: int
    ) -> None:
        self._program, self._stages, self._channel = program, stages, setup["signal"]
        self._mirror = FixedChain(chain_for(setup), LANES[self._channel])
        self._fold = digest_version_1 if setup.get("version") == 1 else digest
        self._states = [np.array(stage.state, np.int32) for stage in stages]
        self._halves = np.zeros(2 * len(stages), np.int32)
        self._digests = [0] * len(stages)
        self._first_index, self._done = index, 0
        self._sizes, self._layouts = itertools.cycle(_BLOCK_SAMPLES), itertools.cycle(_LAYOUTS)

    def compare(self, lanes: Words) -> Iterator[int | Mismatch]:
        if len(self._stages) != len(self._mirror.stages):
            yield self._outside("chain")
            return
        while lanes.shape[1]:
            block, lanes = np.hsplit(lanes, [next(self._sizes)])
            if found := self._run(block):
                yield found
                return
            self._done += block.shape[1]
            yield block.shape[1]

    def _run(self, block: Words) -> Mismatch | None:
        signals = dict(zip(LANES[self._channel], block, strict=True))
        expected = self._mirror.outputs(list(block.copy()))
        for number, (stage, ours) in enumerate(zip(self._stages, expected, strict=True)):
            theirs = signals[stage.source].copy()
            side = [signals[stage.side].copy()] if stage.side else []
            with self._naming(f"the kernel {stage.kernel} (stage {stage.name})"):
                entry = (f"kernels/{stage.kernel}.py", stage.kernel)
                count = self._program.call(*entry, self._states[number], theirs, *side, len(theirs))
            signals[stage.name] = theirs = theirs[: max(count, 0)]
            if not np.array_equal(theirs, ours):
                return self._mismatch(stage, theirs, ours)
            with self._naming("the codec"):
                if not self._digest_holds(number, theirs):
                    return self._outside("digest")
        with self._naming("the codec"):
            return None if self._frame_holds(block[0]) else self._outside("codec")

    def _digest_holds(self, number: int, outputs: Words) -> bool:
        self._digests[number] = self._fold(self._digests[number], outputs)
        self._program.call(_CODEC, "digest", self._halves, number, outputs, len(outputs))
        if self._fold is digest_version_1:
            return bool(self._halves[number] == self._digests[number])
        low, high = self._halves[2 * number : 2 * number + 2].tolist()
        return (high, low) == divmod(self._digests[number], 1 << 16)

    def _frame_holds(self, samples: Words) -> bool:
        """Build a frame of a signed number and the samples."""
        call, (width, shift) = self._program.call, next(self._layouts)
        number, sequence = int(samples[0]) - 40_000, self._done & 0xFFFF
        spelt = (samples >> shift).astype("<i4").view(np.uint8).reshape(-1, 4)[:, :width]
        payload = number.to_bytes(4, "little", signed=True) + spelt.tobytes()
        expected = encode(protocol.BLOCK, sequence, payload)
        frame = np.frombuffer(bytearray(protocol.SYNC.ljust(len(expected), b"\0")), np.uint8)
        at = call(_CODEC, "put", frame, protocol.HEADER_BYTES, number, 4)
        at = call(_CODEC, "put_words", frame, at, samples.copy(), len(samples), width, shift)
        size = call(_CODEC, "seal", frame, at, expected[2], sequence, _CRC_TABLE.copy())
        return (size, frame.tobytes()) == (len(expected), expected)

    def _mismatch(self, stage: PlannedStage, theirs: Words, ours: Words) -> Mismatch:
        pairs = enumerate(itertools.zip_longest(theirs.tolist(), ours.tolist()))
        place, values = next((place, pair) for place, pair in pairs if pair[0] != pair[1])
        sample = (self._done // stage.stride + place + 1) * stage.stride - 1
        return Mismatch(
            self._channel, stage.name, stage.kernel, self._first_index + sample, *values
        )

    def _outside(self, part: str) -> Mismatch:
        return Mismatch(self._channel, NOT_A_STAGE, part, self._first_index + self._done)

    @contextmanager
    def _naming(self, what: str) -> Iterator[None]:
        try:
            yield
        except CrashError as crash:
            block = f"the {self._channel} block at sample {self._first_index + self._done}"
            raise FirmwareCrashError(f"in {block}, {what} {crash}") from crash
