"""IF1 and IF2: the instantaneous frequencies of the two modes that carry most of a PPG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..beats import Beats
from ..display import Axes, Plottable
from ..emd import EnsembleSettings, eemd
from ..emd.decomposition import Progress
from ..errors import InputError
from ..pulse_wave.signal_checks import checked_pulse, upright_sign
from .phase import half_wave_crests, quadrature_frequency_hz, unit_amplitude
from .pieces import GRID_HZ, Piece, beat_medians, cut_into_pieces
from .series import BeatSeries, as_beats, whole_intervals_s

_BAND_HZ = (0.5, 14.0)
_FEWEST_BEATS = 3


@dataclass(frozen=True, eq=False)
class PulseFrequencies(Plottable):
    """The median frequency in each beat of the fundamental (IF1) and of the detail (IF2)."""

    if1: BeatSeries
    if2: BeatSeries
    modes: tuple[tuple[int, int], ...]
    """For each piece of the record, the numbers of the two modes; the fastest of all is 0."""

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.if1.times_s, "if1_hz": self.if1.values, "if2_hz": self.if2.values}

    def _draw(self, axes: Axes) -> None:
        self.if2.plot(self.if1.plot(axes)).legend(["IF1", "IF2"])


def instantaneous_frequencies(
    pulse: ArrayLike,
    fs_hz: float,
    r_peaks: Beats | ArrayLike | None = None,
    *,
    pulse_down: bool | None = None,
    breaks_s: Sequence[float] = (),
    settings: EnsembleSettings | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> PulseFrequencies:
    """Decompose a PPG by EEMD, in pieces of up to 10 min, and measure each beat.

    Beats run between the R peaks, or without them between the crests of the fundamental. The
    record is also cut at `breaks_s`, such as changes of posture. `progress` gets (done, total).
    """
    signal = checked_pulse(pulse, fs_hz)
    beats = None if r_peaks is None else as_beats(r_peaks)
    sign = upright_sign(signal, fs_hz, pulse_down)
    pieces = cut_into_pieces(signal, fs_hz, breaks_s)
    if beats is not None:
        pieces = [each for each in pieces if len(beats.times_s[each.covered(beats.times_s)]) > 1]
    shares = np.cumsum([0, *(piece.grid_length for piece in pieces)]).tolist()

    def report(index: int, done: float, total: float) -> None:
        if progress:
            progress(np.interp(done, [0, total], shares[index : index + 2]).item(), shares[-1])

    columns, chosen = [np.empty((3, 0))], []
    for index, piece in enumerate(pieces):
        wave = sign * piece.filtered(signal, _BAND_HZ)
        modes = eemd(wave, settings, workers=workers, progress=partial(report, index)).modes
        slow, fast = select_modes(wave, modes)
        columns.append(_beat_frequencies(piece, modes[slow], modes[fast], beats))
        chosen.append((slow, fast))
    times_s, if1_hz, if2_hz = np.hstack(columns)
    if np.isfinite(if1_hz).sum() < _FEWEST_BEATS:
        raise InputError(
            f"Instantaneous frequency needs {_FEWEST_BEATS} beats in an unbroken pulse"
            f"{'' if beats is None else ' that overlaps the R peaks'}; record for longer."
        )
    if1, if2 = BeatSeries(times_s, if1_hz, "Hz"), BeatSeries(times_s, if2_hz, "Hz")
    return PulseFrequencies(if1, if2, tuple(chosen))


def select_modes(wave: Floats, modes: Floats) -> tuple[int, int]:
    """Give the two modes that correlate best with the wave, the slower one first."""
    if len(modes) < 2:
        raise InputError("IF1 and IF2 need two modes; raise `modes` in the settings.")
    centred = wave - wave.mean()
    scores = [mode @ centred / mode.std() if mode.any() else -np.inf for mode in modes]
    best = np.argsort(scores)[-2:].tolist()
    slow, fast = sorted(best, key=lambda row: np.count_nonzero(np.diff(modes[row] > 0)))
    return slow, fast


def _beat_frequencies(piece: Piece, slow: Floats, fast: Floats, beats: Beats | None) -> Floats:
    """Give rows of times, IF1 and IF2. The last beat of a piece has no end, so it is NaN."""
    waves = unit_amplitude(slow), unit_amplitude(fast)
    if beats is None:
        crests = half_wave_crests(waves[0])[1:-1]
        times_s = piece.start_s + crests[waves[0][crests] > 0] / GRID_HZ
        beats = Beats(times_s, np.ones(len(times_s), dtype=bool))
    covered = piece.covered(beats.times_s)
    times_s = beats.times_s[covered]
    trusted = np.isfinite(whole_intervals_s(beats)) & beats.good[:-1] & beats.good[1:]
    rows = np.full((3, len(times_s)), np.nan)
    rows[0] = times_s
    for row, wave in zip(rows[1:], waves, strict=True):
        medians = beat_medians(quadrature_frequency_hz(wave, GRID_HZ), piece.positions(times_s))
        row[:-1] = np.where(trusted[covered][: len(medians)], medians, np.nan)
    return rows[:, piece.owns(times_s)]
