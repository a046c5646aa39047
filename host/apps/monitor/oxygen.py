"""The live SpO2: the board's own, or the host's for a source that sends both colours."""

from contextlib import suppress

from ...errors import InputError
from ...firmware import events
from ...link.frames import Block
from ...oximetry import Oximetry, decode_oximetry, measure_oximetry
from ...oximetry.calibration import Terms
from .traces import Piece, lay_out

_STALE_S = 10
_MEASURE_EVERY_S = 1


class LiveOximetry:
    """Keeps the latest reading. The host measures over the seconds that the trace holds.

    A `calibration` takes the place of the board's, so the host then measures in any case.
    """

    def __init__(self, on_board: bool, calibration: Terms | None) -> None:
        self._on_board, self._calibration = on_board and not calibration, calibration
        self._latest: tuple[float, Oximetry] | None = None
        self._measured_s = 0.0

    def add(self, block: Block, end_s: float) -> None:
        """Take any reading that the board reports."""
        for kind, _, word in block.events:
            if kind == events.OXIMETRY and self._on_board:
                self._latest = end_s, decode_oximetry(word)

    def measure(self, pieces: list[Piece]) -> None:
        """Run the board's kernels on the host, if the board does not."""
        if self._on_board or not pieces or pieces[-1].end_s < self._measured_s + _MEASURE_EVERY_S:
            return
        start_s, self._measured_s = pieces[0].start_s, pieces[-1].end_s
        ir, red = (lay_out(pieces, start_s, row) for row in (0, 1))
        with suppress(InputError):
            trend = measure_oximetry(red, ir, pieces[-1].fs_hz, calibration=self._calibration)
            spo2, perfusion, ratio = trend.spo2_percent, trend.perfusion_percent, trend.ratio
            if spo2 is not None and perfusion is not None and ratio is not None:
                self._latest = start_s + float(trend.times_s[-1]), Oximetry(spo2, perfusion, ratio)

    def reading(self, now_s: float) -> Oximetry | None:
        """Give the last reading while it is fresh."""
        return self._latest[1] if self._latest and now_s - self._latest[0] < _STALE_S else None
