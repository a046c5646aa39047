"""A sketch that prints a line of numbers for each sample."""

import math

import numpy as np

from ...errors import InputError
from ...link.decoder import Received
from ...link.ports import Port
from .framing import Framer
from .lines import Line, LineSplitter, column_roles, usual_labels

FEWEST_LINES = 20
_SURVEY_S = 2.0
_PATIENCE_S = 6.0
_SILENCE_S = 0.5
_LONGEST_STEP = 1.8
_LARGEST_COUNT = 2**31 - 1
_TIME_UNITS_S = (1.0, 1e-3, 1e-6)


class TextSource:
    """Listens for two seconds to learn the columns and the rate, and then records.

    A line of another shape, a silence and a jump in a time column each make a gap.
    """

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
        lines, host_rate_hz = self._survey(self._splitter.feed(heard))
        self._labels = usual_labels(lines)
        self._roles = column_roles(lines, columns, signal)
        table = np.array([line.values for line in lines if line.labels == self._labels][1:])
        self._time_step = math.inf
        if "time" in self._roles:
            self._time_step = _usual_step(table[:, self._roles.index("time")])
        fs_hz = fs_hz or _rate_hz(host_rate_hz, self._time_step)
        if not 25 <= fs_hz <= 1000:
            raise InputError(
                f"The board prints {fs_hz:.0f} lines a second, and 25 to 1000 are needed; "
                "change the sketch, or correct the rate with --fs."
            )
        self._lanes = _lane_columns(self._roles)
        sampled = [column for lanes in self._lanes.values() for column in lanes]
        self._scale = _scale(table[:, sampled])
        setup = {"fs_hz": round(fs_hz, 3), "scale": self._scale, "raw": "ppg" not in self._roles}
        channels = dict.fromkeys(self._lanes, setup)
        self._framer = Framer({"board": "text", "columns": self._roles, "channels": channels})
        self._heard_s = port.elapsed_s()
        self._greeting = [self._framer.hello(self._heard_s)]
        self._last_time: float | None = None

    def poll(self) -> list[Received]:
        """Read once."""
        lines, now_s = self._splitter.feed(self._port.read()), self._port.elapsed_s()
        received, self._greeting = self._greeting, []
        if not lines:
            return received
        if now_s - self._heard_s > _SILENCE_S:
            # The first line back may be two halves joined.
            lines[0] = Line("0")
        self._heard_s = now_s
        rows: list[tuple[float, ...]] = []
        for line in lines:
            sound = self._is_sound(line)
            if self._jumps(line) if sound else self._is_damaged(line):
                received += self._wrap(rows, None)
                self._framer.gap()
                rows = []
            if sound:
                rows.append(line.values)
        return received + self._wrap(rows, now_s)

    def stop(self) -> None:
        """Leave the sketch running: it takes no commands."""

    def _survey(self, lines: list[Line]) -> tuple[list[Line], float]:
        began_s = self._port.elapsed_s()
        arrivals: list[tuple[float, int]] = []
        count = 0
        while count < FEWEST_LINES or arrivals[-1][0] - arrivals[0][0] < _SURVEY_S:
            if self._port.elapsed_s() - began_s > _PATIENCE_S:
                raise InputError("The board prints too few lines of numbers; check --baud.")
            fresh = self._splitter.feed(self._port.read())
            lines += fresh
            if numeric := sum(bool(line.values) for line in fresh):
                count += numeric
                arrivals.append((self._port.elapsed_s(), count))
        times_s, counts = np.transpose(arrivals)
        return lines, float(np.polyfit(times_s, counts, 1)[0])

    def _is_sound(self, line: Line) -> bool:
        return line.labels == self._labels and all(
            abs(line.values[column]) * self._scale < _LARGEST_COUNT
            for lanes in self._lanes.values()
            for column in lanes
        )

    def _is_damaged(self, line: Line) -> bool:
        """Tell a spoilt sample from a remark such as "Beat!" or "BPM=72" between the samples."""
        if line.values:
            return not any(line.labels) or bool(set(line.labels) & set(self._labels))
        return any(map(str.isdigit, line.text))

    def _jumps(self, line: Line) -> bool:
        if "time" not in self._roles:
            return False
        last, self._last_time = self._last_time, line.values[self._roles.index("time")]
        longest = _LONGEST_STEP * self._time_step
        return last is not None and not 0 <= self._last_time - last <= longest

    def _wrap(self, rows: list[tuple[float, ...]], now_s: float | None) -> list[Received]:
        received = []
        for channel, columns in self._lanes.items() if rows else ():
            counts = np.zeros((len(rows), 2 if channel == "ppg" else 1), dtype="<i4")
            counts[:, : len(columns)] = np.round(np.array(rows)[:, columns] * self._scale)
            received += self._framer.blocks(channel, counts, now_s)
        return received


def _usual_step(times: np.ndarray) -> float:
    steps = np.diff(times)
    usual = steps[(steps >= 0) & (steps <= _LONGEST_STEP * np.quantile(steps, 0.9))]
    return float(usual.mean()) if usual.any() else math.inf


def _rate_hz(host_rate_hz: float, time_step: float) -> float:
    """Trust the board's own times, in whichever unit agrees with the host's clock."""
    rates_hz = [1 / (time_step * unit_s) for unit_s in _TIME_UNITS_S]
    return next((rate for rate in rates_hz if 0.5 < rate / host_rate_hz < 2), host_rate_hz)


def _lane_columns(roles: tuple[str, ...]) -> dict[str, list[int]]:
    wanted = {"ecg": ("ecg",), "ppg": ("ppg", "ir", "red")}
    found = {name: [roles.index(r) for r in wanted[name] if r in roles] for name in wanted}
    return {name: columns for name, columns in found.items() if columns}


def _scale(values: np.ndarray) -> int:
    """Keep whole numbers as they are, and up to six decimals with room to grow a hundredfold."""
    if np.all(values == np.round(values)):
        return 1
    room = _LARGEST_COUNT / (100 * np.abs(values).max())
    return int(10 ** np.clip(np.floor(np.log10(room)), 0, 6))
