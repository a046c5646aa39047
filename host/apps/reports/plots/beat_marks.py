"""From verdicts on intervals to marks on beats."""

import numpy as np

from ....beats import Beats
from ....hrv import Cleaned
from .groups import sifted
from .signal import Marks

_NEIGHBOURS = 7
# A premature beat ends an interval shorter than this share of those around it, or of the next.
_EARLY_SHARE = 0.92


def cleaning_marks(cleaned: Cleaned, beats: Beats | None) -> Marks:
    """Mark the beat that caused each rejection. The normal beat after it stays unmarked."""
    times_s, raw_s, verdicts = cleaned.times_s, cleaned.raw_s, cleaned.verdicts
    if not len(times_s):
        return Marks(times_s, sifted(np.ones(0, dtype=bool)))
    # A false or early beat spoils the interval that it ends and the one that it begins.
    spoils_next = np.append(~cleaned.kept[1:], True)
    extra = verdicts == "extra"
    place = np.arange(len(extra))
    place_in_run = place - np.maximum.accumulate(np.where(extra, -1, place))
    culprits = {
        "ectopic": (verdicts == "ectopic") & spoils_next & _early(raw_s),
        "extra": extra & (place_in_run % 2 == 1),
        "doubtful": (verdicts == "doubtful") & _doubted(times_s, beats),
    }
    sound = ~np.any(list(culprits.values()), axis=0)
    late = (verdicts == "missed") | (verdicts == "implausible") & (raw_s > 1)
    words = np.select([*culprits.values(), late], [*culprits, "after a pause"], "")
    if np.isfinite(raw_s[0]):
        # The first beat ends no interval.
        first_s = times_s[:1] - raw_s[0]
        doubted = (verdicts[:1] == "doubtful") & _doubted(first_s, beats)
        times_s, sound = np.append(first_s, times_s), np.append(~doubted, sound)
        words = np.append(np.where(doubted, "doubtful", ""), words)
    return Marks(times_s, sifted(sound, ("beat", "suspect")), words)


def _early(intervals_s: np.ndarray) -> np.ndarray:
    known = np.isfinite(intervals_s)
    sums, counts = (
        np.convolve(each, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]
        for each in (np.where(known, intervals_s, 0), known)
    )
    level_s = np.fmax(sums / np.maximum(counts, 1), np.append(intervals_s[1:], np.nan))
    return intervals_s < _EARLY_SHARE * level_s


def _doubted(times_s: np.ndarray, beats: Beats | None) -> np.ndarray:
    if beats is None:
        return np.ones(len(times_s), dtype=bool)
    return ~beats.good[np.searchsorted(beats.times_s, times_s - 1e-6)]
