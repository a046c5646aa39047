"""A board under test, with the same face whether it is simulated or real."""

import warnings
from pathlib import Path

from .errors import InputError
from .hw_sim import Bench, Fault
from .hw_sim.targets.board import SimulatedBoard
from .link.ports import Port
from .recording import Channel
from .targets import simulate
from .targets.serial_board import open_serial
from .targets.simulation import EMULATED, SIMULATED, check_image
from .toolchain.sources import load_board
from .type_checks import explain_wrong_types
from .verification import Verification, verify

__all__ = ["Device"]


class Device:
    """Opens a simulated target by name, or a real board's port or URL. Close it after use."""

    def __init__(
        self,
        target: str = "micropython",
        board: str | Path | None = None,
        *,
        firmware: str | Path | None = None,
        image: str | Path | None = None,
    ) -> None:
        check_image(target, image)
        if target in EMULATED:
            raise InputError(
                f"The {target} target runs only kernels and is no whole board; run dicrotic verify "
                f"--target {target}."
            )
        self.target = target
        self._board = None if board is None else load_board(board)
        self._port: Port
        if target in SIMULATED:
            self._port = simulate(target, self._board, firmware=firmware, image=image)
        else:
            if firmware:
                warnings.warn(f"{target} runs what was flashed, not {firmware}.", stacklevel=2)
            self._port = open_serial(target, self._board)

    @property
    def simulated(self) -> bool:
        """Say whether there is a bench, with a subject and faults."""
        return isinstance(self._port, SimulatedBoard)

    @property
    def bench(self) -> Bench:
        """Give the bench of a simulated target."""
        if not isinstance(self._port, SimulatedBoard):
            raise InputError(f"{self.target} is a real board and has no bench; choose a target.")
        return self._port.bench

    def stream(self, seconds: float, stress: bool = False) -> Verification:
        """Let the board sample its own sensors, and check every stage against the host."""
        return verify(target=self._port, board=self._board, seconds=seconds, stress=stress)

    def play(self, channel: Channel, *more: Channel, stress: bool = False) -> Verification:
        """Inject an ECG, a PPG or both over the link, and check every stage against the host."""
        return verify(channel, *more, target=self._port, board=self._board, stress=stress)

    def fault(
        self, name: str, after_s: float, duration_s: float, amount: float | None = None
    ) -> None:
        """Schedule one of the simulator's faults, `after_s` from now."""
        self.bench.inject(Fault(name, self._port.elapsed_s() + after_s, duration_s, amount))

    def close(self) -> None:
        """Let go of the board."""
        self._port.close()


explain_wrong_types(__name__)
