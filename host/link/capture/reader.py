"""Read a capture, however it ended."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...firmware.chains import LANES
from ...recording import Channel, Recording
from ..decoder import Decoder
from ..frames import Frame, Hello, Status
from ..timeline import Timeline, Track
from .format import is_capture, read_header

LARGEST_BYTES = 2 * 1024**3
MOST_SAMPLES = 200_000_000
# Gaps take memory and no file space, so a damaged clock must not ask for more than this.
MOST_GAP_SAMPLES = 30_000_000
_CHUNK_BYTES = 1 << 16


class CaptureReader:
    """Gives a capture's frames in constant memory."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.decoder = Decoder()

    def frames(self) -> Iterator[Frame]:
        """Yield the sound frames; damage and a cut end are passed over."""
        with self._path.open("rb") as file:
            read_header(file, self._path.name)
            while data := file.read(_CHUNK_BYTES):
                yield from (frame for frame, _ in self.decoder.feed(data))


def holds_digests(path: Path) -> bool:
    """Say whether this is a capture of our own firmware, which can be verified as it is."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        if not is_capture(file.read(16)):
            return False
    hellos = (frame for frame in CaptureReader(path).frames() if isinstance(frame, Hello))
    return next(("kernels" in hello.manifest for hello in hellos), False)


def read_capture(path: str | Path) -> Recording:
    """Give each lane at its measured rate on one time base, with NaN where samples were lost."""
    path = Path(path)
    if path.stat().st_size > LARGEST_BYTES:
        raise InputError(f"{path.name} is over the limit of 2 GB; record in shorter parts.")
    reader, timeline = CaptureReader(path), Timeline()
    samples: dict[str, array] = defaultdict(lambda: array("i"))
    setups: dict[str, dict] = {}
    currents: list[tuple[float, float]] = []
    for frame in reader.frames():
        if placed := timeline.add(frame):
            samples[placed.block.channel].frombytes(placed.block.counts.T.tobytes())
        elif isinstance(frame, Hello):
            setups = frame.manifest["channels"] | setups
        elif isinstance(frame, Status) and currents[-1:] != [(frame.ir_ma, frame.red_ma)]:
            currents.append((frame.ir_ma, frame.red_ma))
    tracks = {name: timeline.tracks[name] for name in ("ecg", "ppg") if name in samples}
    if not tracks:
        raise InputError(f"{path.name} holds no samples; check the board with dicrotic doctor.")
    origin_s = _origin_s(list(tracks.values()))
    channels: list[Channel] = []
    for name, track in tracks.items():
        rows = _lay_out(track, np.frombuffer(samples[name], np.int32), origin_s, path.name)
        channels += _channels(name, rows, track.fs_hz, setups[name])
    notes = [_describe(name, track) for name, track in tracks.items()]
    if len(currents) > 1:
        notes.append(f"The LED currents changed {len(currents) - 1} times.")
    if reader.decoder.skipped_bytes:
        notes.append(f"{reader.decoder.skipped_bytes} damaged bytes were passed over.")
    return Recording(path.name, tuple(channels), notes=tuple(notes))


def _origin_s(tracks: list[Track]) -> float:
    """Start on the slowest channel's grid, where rounding to a sample would cost the most."""
    earliest_s = min(track.spans_s()[0][0] for track in tracks)
    slowest = min(tracks, key=lambda track: track.nominal_fs_hz)
    start_s = slowest.spans_s()[0][0]
    return start_s - math.ceil((start_s - earliest_s) * slowest.fs_hz) / slowest.fs_hz


def _channels(name: str, rows: np.ndarray, fs_hz: float, setup: dict) -> list[Channel]:
    """Name the lanes. A sketch's lines may have been scaled, or have had one PPG column only."""
    scale = setup.get("scale", 1)
    rows /= scale
    unit = "counts" if scale == 1 else ""
    if name == "ecg":
        return [Channel("ecg", rows[0], fs_hz, unit, "ecg")]
    if not setup.get("raw", True):
        return [Channel("ppg", rows[0], fs_hz, unit, "ppg")]
    return [
        Channel(lane, row, fs_hz, unit, "ppg", pulse_down=True)
        for lane, row in zip(LANES[name], rows, strict=True)
        if lane == "ir" or "scale" not in setup or np.nan_to_num(row).any()
    ]


def _lay_out(track: Track, values: np.ndarray, origin_s: float, name: str) -> np.ndarray:
    counts = values.reshape(track.sample_count, -1).T
    fs_hz = track.fs_hz
    starts: list[int] = []
    end = -1
    for run, (start_s, _) in zip(track.runs, track.spans_s(), strict=True):
        starts.append(max(round((start_s - origin_s) * fs_hz), end + 1))
        end = starts[-1] + run.count
    if end > MOST_SAMPLES or end - track.sample_count > MOST_GAP_SAMPLES:
        raise InputError(
            f"{name} spans {end / fs_hz / 3600:.0f} hours with its gaps, which is over the limit; "
            "record in shorter parts."
        )
    rows = np.full((len(counts), end), np.nan)
    taken = 0
    for start, run in zip(starts, track.runs, strict=True):
        rows[:, start : start + run.count] = counts[:, taken : taken + run.count]
        taken += run.count
    return rows


def _describe(name: str, track: Track) -> str:
    return (
        f"The {name.upper()} ran at {track.fs_hz:.3f} Hz by the board's clock "
        f"({track.nominal_fs_hz:g} nominal); gaps: {len(track.runs) - 1}."
    )
