"""Turn a firmware folder's chains into probed ones, once for each version of its source."""

import functools
import json
import re
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ...firmware import protocol
from ...firmware.chains import LANES
from ...hw_sim.targets import interpreter
from ...toolchain.avr.stages import Chains, PlannedStage, plan_chains
from ...toolchain.avr.translator.source import Kernel, read_kernel
from ...toolchain.avr.translator.subset import check_subset
from ...toolchain.configuration import configure
from ...toolchain.setups import Setup, announced_setups
from .episodes import LONGEST_S, per_second
from .probed_chain import ProbedChain


def own_setups(board: Board, firmware: Path) -> dict[str, Setup]:
    """Give the setups that a board would announce if it ran this folder's firmware."""
    is_old = re.search(rb"^VERSION = 1\b", (firmware / "protocol.py").read_bytes(), re.MULTILINE)
    manifest = json.loads(configure(board)["manifest"])
    return announced_setups(manifest, board, 1 if is_old else protocol.VERSION)


def planned_chains(firmware: Path, setups: dict[str, Setup]) -> Chains:
    """Give a folder's stages. A copy of the version 1 firmware calls the compact ones default."""
    own = {
        name: setup | {"detector": "default"}
        if setup["detector"] == "compact" and not (firmware / f"chains/{name}_compact.py").exists()
        else setup
        for name, setup in setups.items()
    }
    return plan_chains(firmware, own)


def probed_chains(firmware: Path, setups: dict[str, Setup]) -> dict[str, ProbedChain | None]:
    """Give each channel's chain, or None where a kernel lies outside the viper subset.

    Folders that agree in a chain give the very same object for it.
    """
    try:
        interpreter.require()
    except InputError:
        # A 32-bit computer has no wasmtime, and can still check a real board.
        return dict.fromkeys(setups)
    paths = sorted([*firmware.glob("kernels/*.py"), *firmware.glob("chains/*.py")])
    return _chains(firmware, json.dumps(setups), tuple(path.read_bytes() for path in paths))


@functools.lru_cache(maxsize=16)
def _chains(firmware: Path, setups_json: str, _version: object) -> dict[str, ProbedChain | None]:
    from wasmtime import WasmtimeError

    setups = json.loads(setups_json)
    chains: dict[str, ProbedChain | None] = dict.fromkeys(setups)
    for name, stages in planned_chains(firmware, setups).items():
        paths = {firmware / "kernels" / f"{stage.kernel}.py" for stage in stages}
        source = _Source(name, per_second(setups[name]), stages, paths)
        try:
            chains[name] = _compiled(source)
        except (InputError, WasmtimeError):
            continue
    return chains


class _Source:
    """Equal to another with the same text and settings, whatever folder that is in."""

    def __init__(
        self, channel: str, rate: int, stages: list[PlannedStage], paths: set[Path]
    ) -> None:
        self.channel, self.rate, self.stages, self.paths = channel, rate, stages, paths
        self._key = (channel, rate, repr(stages), *(path.read_bytes() for path in sorted(paths)))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Source) and self._key == other._key


@functools.lru_cache(maxsize=16)
def _compiled(source: _Source) -> ProbedChain:
    kernels = {path.stem: _kernel(path, path.read_bytes()) for path in source.paths}
    return ProbedChain(source.stages, kernels, LANES[source.channel], LONGEST_S * source.rate)


@functools.lru_cache(maxsize=64)
def _kernel(path: Path, _version: bytes) -> Kernel:
    kernel = read_kernel(path)
    check_subset(kernel)
    return kernel
