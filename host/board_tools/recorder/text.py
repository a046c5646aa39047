"""A sketch that prints its samples as lines of text."""

from contextlib import suppress

import numpy as np

from ...arrays import Floats
from ...detection import detect_beats
from ...errors import InputError
from ...link.decoder import Received
from ...link.ports import Port
from .framing import RATES_HZ, Framer
from .lines import LineSplitter
from .pacing import Pacer, Stretch
from .survey import TooFewLinesError, survey

_LARGEST_COUNT = 2**31 - 1
# A timeline takes a PPG's stamps to be half a step late. This keeps it level with an ECG.
_FIFO_LAG_STEPS = 0.51
_DRAIN_S = 0.3
_LANES = {"ecg": ("ecg",), "ppg": ("ppg", "ir", "red")}


class TextSource:
    """Learns the columns and the rate, and then records. `notes` say what it learned."""

    def __init__(
        self,
        port: Port,
        heard: bytes,
        fs_hz: float | None,
        columns: str | None,
        signal: str | None,
    ) -> None:
        self._port = port
        self._splitter = LineSplitter()
        found = survey(port, self._splitter, heard, columns, signal)
        self._reader, roles = found.reader, found.roles
        fs_hz = fs_hz or 1 / found.clock.step_s
        slowest_hz, fastest_hz = RATES_HZ
        if not slowest_hz <= round(fs_hz) <= fastest_hz:
            raise InputError(
                f"The board prints {fs_hz:.3g} samples a second, and {slowest_hz} to "
                f"{fastest_hz:,} are needed; make the sketch print every sample."
            )
        fs_hz = min(max(round(fs_hz, 3), slowest_hz), fastest_hz)
        self._step_s = 1 / fs_hz
        lanes = {name: [roles.index(r) for r in own if r in roles] for name, own in _LANES.items()}
        self._lanes = {name: places for name, places in lanes.items() if places}
        self._scales = {
            name: _scale(found.rows[:, places], "." in found.example)
            for name, places in self._lanes.items()
        }
        channels = {
            name: {"fs_hz": fs_hz, "scale": scale, "raw": name == "ecg" or "ir" in roles}
            for name, scale in self._scales.items()
        }
        self._framer = Framer({"board": "text", "columns": roles, "channels": channels})
        last = self._warm_up(fs_hz, found.rows[-1])
        now_s = port.elapsed_s()
        sampled = [place for places in self._lanes.values() for place in places]
        self._pacer = Pacer(found.clock, sampled, last, now_s)
        self._greeting = [self._framer.hello(now_s)]
        kept = " and ".join(role for role in roles if role not in ("-", "time"))
        self.notes = [
            f"Lines like {found.example!r} are read as {kept} at {fs_hz:g} Hz.",
            *found.reader.notes,
            f"Time is {found.clock_name}.",
        ]

    def poll(self) -> list[Received]:
        """Read once."""
        rows = self._reader.rows(self._splitter.feed(self._port.read()))
        for name, places in self._lanes.items():
            too_large = np.abs(rows[:, places]) >= _LARGEST_COUNT / self._scales[name]
            rows[too_large.any(axis=1)] = np.nan
        received, self._greeting = self._greeting, []
        for stretch in self._pacer.add(rows, self._port.elapsed_s()):
            received += self._wrap(stretch)
        return received

    def stop(self) -> None:
        """Leave the sketch running: it takes no commands."""

    def _warm_up(self, fs_hz: float, last: Floats) -> Floats:
        """Load the detectors now, as a pause later could overflow the port. Give the newest row."""
        began_s = self._port.elapsed_s()
        for name in self._lanes:
            with suppress(InputError):
                detect_beats(np.zeros(round(fs_hz)), fs_hz, name)
        ready_s = self._port.elapsed_s()
        while self._port.elapsed_s() - ready_s < min(ready_s - began_s, _DRAIN_S):
            rows = self._reader.rows(self._splitter.feed(self._port.read()))
            last = rows[-1] if len(rows) and np.isfinite(rows[-1]).all() else last
        return last

    def _wrap(self, stretch: Stretch) -> list[Received]:
        if stretch.after_gap:
            self._framer.gap()
        received, rows = [], np.array(stretch.rows)
        for name, places in self._lanes.items():
            counts = np.zeros((len(rows), 2 if name == "ppg" else 1), dtype="<i4")
            counts[:, : len(places)] = np.round(rows[:, places] * self._scales[name])
            lag_s = _FIFO_LAG_STEPS * self._step_s if name == "ppg" else 0
            received += self._framer.blocks(name, counts, stretch.end_s + lag_s)
        return received


def describe_sketch(port: Port) -> str | None:
    """Listen, and say what a sketch prints and what `record` needs. None if none prints numbers."""
    try:
        source = TextSource(port, b"", None, None, None)
    except TooFewLinesError:
        return None
    except InputError as error:
        return f"It runs a sketch that prints lines, which record and monitor can read. {error}"
    return f"It runs a sketch that prints lines, which record and monitor read. {source.notes[0]}"


def _scale(values: Floats, prints_decimals: bool) -> int:
    """Keep whole numbers as they are, and up to six decimals with room to grow a hundredfold."""
    values = values[np.isfinite(values)]
    if not len(values) or np.all(values == np.round(values)):
        # A signal that has not moved yet, such as 0.00, does not show its decimals.
        is_still = len(values) and np.ptp(values) == 0 and abs(values[0]) < 5000
        return 1000 if prints_decimals and is_still else 1
    room = _LARGEST_COUNT / (100 * np.abs(values).max())
    return int(10 ** np.clip(np.floor(np.log10(room)), 0, 6))
