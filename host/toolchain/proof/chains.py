"""Prove a chain stage by stage, each on the range that was proved for its source."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...boards import Board
from ...firmware.chains import LANES, chain_for
from ...firmware.chains.stage import Stage, source_names
from ..avr.stages import plan_chains
from ..setups import channel_setups
from ..sources import firmware_folder, kernel_path, load_board
from .kernels import DEFAULT_TIMEOUT_S, Proof, Range, prove_kernel
from .values import WORD

LANE_RANGES: dict[str, Range] = {
    "ecg": (0, (1 << 16) - 1),
    "ir": (0, (1 << 18) - 1),
    "red": (0, (1 << 18) - 1),
    # A tag of two bits over a value of 26.
    "timing": (0, (1 << 28) - 1),
}


@dataclass(frozen=True)
class BoardProof:
    """True in a condition only if every stage is proved."""

    board: str
    stages: dict[str, dict[str, Proof]]
    """By channel and stage."""

    @property
    def unproved(self) -> list[Proof]:
        """List the stages that are not proved, in the order in which they run."""
        return [proof for chain in self.stages.values() for proof in chain.values() if not proof]

    @property
    def proved(self) -> bool:
        """Say whether all are."""
        return not self.unproved

    def __bool__(self) -> bool:
        return self.proved


def prove_board(
    board: str | Path | Board,
    *,
    firmware: str | Path | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
) -> BoardProof:
    """Prove every stage of a profile. `timeout_s` is for each stage."""
    profile = load_board(board)
    setups = channel_setups(profile)
    if firmware is None:
        chains = {channel: chain_for(setup) for channel, setup in setups.items()}
    else:
        chains = {
            channel: [Stage(s.name, s.kernel, tuple(s.params), s.source, s.side) for s in planned]
            for channel, planned in plan_chains(firmware_folder(firmware), setups).items()
        }
    stages = {
        channel: dict(prove_chain(chain, channel, firmware, timeout_s))
        for channel, chain in chains.items()
    }
    return BoardProof(profile.name, stages)


def prove_chain(
    stages: list[Stage],
    signal: str,
    firmware: str | Path | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
) -> Iterator[tuple[str, Proof]]:
    """Yield each stage's name and proof. Nothing is proved of a stage whose source is not."""
    ranges = {lane: LANE_RANGES[lane] for lane in LANES[signal]}
    for stage, source in zip(stages, source_names(stages, LANES[signal]), strict=True):
        path = kernel_path(stage.kernel, firmware)
        if missing := [name for name in (source, stage.side) if name and name not in ranges]:
            blank = Proof(False, stage.kernel, path, stage.params, (WORD.low, WORD.high), None)
            reason = f"It reads the stage {missing[0]}, which is not proved."
            yield stage.name, replace(blank, kind="upstream", reason=reason)
            continue
        side = ranges[stage.side] if stage.side else None
        proof = prove_kernel(path, stage.params, ranges[source], side, timeout_s=timeout_s)
        if proof:
            ranges[stage.name] = proof.output_range or (0, 0)
        yield stage.name, proof
