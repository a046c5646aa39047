"""Place samples in time: by their index, at the rate measured against the board's clock."""

from dataclasses import dataclass, field
from itertools import pairwise

from ..firmware import events, protocol
from .frames import Block, Frame, Hello, HostTime

_CLOCK_PERIOD_S = (protocol.CLOCK_MASK + 1) / 1e6
# A shorter stretch says less about the rate than the datasheet does.
_SHORTEST_FIT_S = 2.0
_LARGEST_CLOCK_ERROR = 0.1
_LATENCY_S = 30


@dataclass
class Run:
    """Samples with none lost between them, and the running line fit of their clock stamps."""

    provisional_start_s: float
    count: int = 0
    stamps: int = 0
    mean_position: float = 0.0
    mean_time_s: float = 0.0
    position_spread: float = 0.0
    covariance: float = 0.0
    last_time_s: float = 0.0

    def stamp(self, position: float, time_s: float) -> None:
        """Add a point to the fit, by Welford's update."""
        self.stamps += 1
        self.last_time_s = time_s
        step = position - self.mean_position
        self.mean_position += step / self.stamps
        self.mean_time_s += (time_s - self.mean_time_s) / self.stamps
        self.position_spread += step * (position - self.mean_position)
        self.covariance += step * (time_s - self.mean_time_s)

    def start_s(self, fs_hz: float) -> float:
        """Give the time of the first sample."""
        if not self.stamps:
            return self.provisional_start_s
        return self.mean_time_s - self.mean_position / fs_hz


@dataclass(frozen=True)
class Placed:
    """Where a block belongs."""

    block: Block
    run: int
    position: int
    """Of its first sample, within the run."""

    @property
    def after_gap(self) -> bool:
        """Say whether samples were lost just before this block."""
        return self.position == 0 and self.run > 0

    def beats(self, kind: int = events.BEAT) -> list[tuple[float, int]]:
        """Give the position in the run and the word of each beat that the board reported."""
        return [
            (self.position + offset - (word & events.AGE_MASK) / events.AGE_STEPS, word)
            for reported, offset, word in self.block.events
            if reported == kind
        ]


@dataclass
class Track:
    """One channel's runs."""

    nominal_fs_hz: float
    runs: list[Run] = field(default_factory=list)
    next_index: int | None = None

    @property
    def fs_hz(self) -> float:
        """Give the measured rate, or the nominal one while there is too little to measure."""
        spread = sum(run.position_spread for run in self.runs)
        covariance = sum(run.covariance for run in self.runs)
        stamps = sum(run.stamps for run in self.runs)
        # Points spread evenly over a length L have a variance of L² / 12.
        if covariance <= 0 or 12 * spread < stamps * (_SHORTEST_FIT_S * self.nominal_fs_hz) ** 2:
            return self.nominal_fs_hz
        error = spread / covariance / self.nominal_fs_hz - 1
        return spread / covariance if abs(error) < _LARGEST_CLOCK_ERROR else self.nominal_fs_hz

    @property
    def sample_count(self) -> int:
        """Count the samples received."""
        return sum(run.count for run in self.runs)

    def spans_s(self) -> list[tuple[float, float]]:
        """Give each run's first and last sample time; one sample at least fits between runs."""
        fs_hz = self.fs_hz
        spans: list[tuple[float, float]] = []
        for run in self.runs:
            start_s = run.start_s(fs_hz)
            if spans:
                start_s = max(start_s, spans[-1][1] + 2 / fs_hz)
            spans.append((start_s, start_s + (run.count - 1) / fs_hz))
        return spans

    def time_s(self, placed: Placed, offset: int = 0) -> float:
        """Give the time of one sample of a block."""
        return self.spans_s()[placed.run][0] + (placed.position + offset) / self.fs_hz

    def gaps_s(self) -> list[tuple[float, float]]:
        """Give the times of the samples on either side of each gap."""
        return [(before[1], after[0]) for before, after in pairwise(self.spans_s())]


class Timeline:
    """Follows a stream. Time is in seconds of the host's clock at each start of the board's."""

    def __init__(self) -> None:
        self.tracks: dict[str, Track] = {}
        self._host_s = 0.0
        self._latest_s = 0.0
        # Time less the board's clock, and time less the host's, which drifts.
        self._clock_offset_s: float | None = None
        self._drift_s = 0.0

    @property
    def sampled_s(self) -> float:
        """Give the most signal that a channel holds. A virtual board outruns the host's clock."""
        return max((track.sample_count / track.fs_hz for track in self.tracks.values()), default=0)

    def add(self, frame: Frame) -> Placed | None:
        """Take the next frame; for a block of a sampled channel, say where it belongs."""
        if isinstance(frame, HostTime):
            self._host_s = frame.elapsed_s
        elif isinstance(frame, Hello):
            self._greet(frame)
        elif isinstance(frame, Block) and frame.channel in self.tracks:
            return self._place(frame)
        return None

    def _greet(self, hello: Hello) -> None:
        if hello.fresh:
            self._part_streams()
        for name, setup in hello.manifest["channels"].items():
            if name != "timing":
                self.tracks.setdefault(name, Track(setup["fs_hz"]))
        self._time_s(hello.clock_us, self._host_s + self._drift_s)

    def _part_streams(self) -> None:
        """Forget the index and the clock of a board that has begun anew."""
        self._drift_s = max(self._drift_s, self._latest_s - self._host_s)
        self._clock_offset_s = None
        for track in self.tracks.values():
            track.next_index = None

    def _place(self, block: Block) -> Placed:
        track = self.tracks[block.channel]
        lost = 0 if track.next_index is None else block.index - track.next_index
        if lost & protocol.INDEX_MASK > protocol.INDEX_MASK // 2:
            # The index ran backwards: the board was reset, and its hello was lost.
            self._part_streams()
        if lost or track.next_index is None or block.flags & protocol.AFTER_GAP:
            track.runs.append(Run(self._guess_start_s(track, lost & protocol.INDEX_MASK)))
        run = track.runs[-1]
        placed = Placed(block, len(track.runs) - 1, run.count)
        run.count += len(block)
        track.next_index = (block.index + len(block)) & protocol.INDEX_MASK
        if not block.flags & protocol.UNTIMED:
            # A FIFO is read on average half a period after its last sample was taken.
            lag = 0.5 if block.channel == "ppg" else 0.0
            expected_s = run.last_time_s if run.stamps else self._host_s + self._drift_s
            run.stamp(run.count - 1 + lag, self._time_s(block.clock_us, expected_s))
        return placed

    def _guess_start_s(self, track: Track, lost: int) -> float:
        if track.next_index is None:
            return self._host_s + self._drift_s
        before, fs_hz = track.runs[-1], track.nominal_fs_hz
        return before.start_s(fs_hz) + (before.count + lost) / fs_hz

    def _time_s(self, clock_us: int, expected_s: float) -> float:
        """Unwrap a stamp, which repeats every 18 minutes, to the time nearest the expected."""
        if self._clock_offset_s is None:
            self._clock_offset_s = expected_s - clock_us / 1e6
        time_s = self._clock_offset_s + clock_us / 1e6
        time_s += round((expected_s - time_s) / _CLOCK_PERIOD_S) * _CLOCK_PERIOD_S
        self._latest_s = max(self._latest_s, time_s)
        # Follow the drift between the clocks, but not the seconds by which frames come late.
        ahead_s = time_s - self._host_s - self._drift_s
        if _LATENCY_S < abs(ahead_s) < 2 * _LATENCY_S:
            self._drift_s += ahead_s
        return time_s
