"""Read the labelled beats of a record: WFDB annotations or a CapnoBase case."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..display import Tabular
from ..errors import InputError
from ..files.annotations import BEAT_SYMBOLS, load_annotations
from ..recording import Signal
from .matching import TOLERANCE_S

_USUAL_ANNOTATORS = ("atr", "qrs", "ecg")
# The QT Database's cardiologists marked only chosen beats, so a long interval hides unmarked ones.
_CHOSEN_BEATS_SUFFIXES = (".q1c", ".q2c", ".qt1", ".qt2")
_SKIPPING_INTERVALS = 1.5


class NoLabelsError(InputError):
    """A recording has no labels, as opposed to damaged ones."""


@dataclass(frozen=True, eq=False)
class Labels(Tabular):
    """Reference beats, and the stretches in which neither they nor detections count."""

    times_s: Floats
    symbols: NDArray[np.str_]
    """WFDB's code for each beat; "?" where the file gives none."""
    unscored_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of start and end."""

    def _summary(self) -> Mapping[str, object]:
        return {"beats": len(self.times_s), "unscored_spans": len(self.unscored_s)}

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, "symbol": self.symbols}


def read_labels(
    path: str | Path,
    signal: Signal = "ecg",
    lead: str | None = None,
    annotator: str | None = None,
) -> Labels:
    """Read the labels that go with a WFDB record or lie inside a CapnoBase `.mat` file.

    `signal` picks CapnoBase's ECG or PPG labels. `annotator` is the WFDB file's extension: by
    default that of the `lead`, as in LUDB, or else atr, qrs or ecg.
    """
    path = Path(path)
    if is_capnobase(path):
        return _read_capnobase(path, signal)
    record = path.with_suffix("") if path.suffix.lower() in (".hea", ".dat", ".mat") else path
    choices = [annotator.lstrip(".")] if annotator else list(_USUAL_ANNOTATORS)
    if lead and not annotator and lead.isalnum():
        choices.insert(0, lead.lower())
    for extension in choices:
        for spelling in (extension, extension.upper()):
            if (file := Path(f"{record}.{spelling}")).is_file():
                return _read_wfdb(file)
    raise NoLabelsError(
        f"{path} has no labels beside it (.{', .'.join(dict.fromkeys(choices))}); "
        "name the extension of its WFDB annotations with --annotator."
    )


def is_capnobase(path: Path) -> bool:
    """Tell a CapnoBase case from the `.mat` signal file of a WFDB record."""
    return path.suffix.lower() == ".mat" and not path.with_suffix(".hea").exists()


def _read_wfdb(path: Path) -> Labels:
    marks = load_annotations(path)
    times_s = marks.sample / marks.fs
    symbols = np.array(marks.symbol, dtype=np.str_)
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    unscored_s = _flutter_spans(times_s, symbols)
    if is_beat.any() and "(" in symbols:
        # Files that outline each wave leave the outer, incomplete cycles unlabelled.
        first_s, last_s = times_s[is_beat][[0, -1]]
        unscored_s += [(-np.inf, first_s - TOLERANCE_S), (last_s + TOLERANCE_S, np.inf)]
    if path.suffix.lower() in _CHOSEN_BEATS_SUFFIXES and np.count_nonzero(is_beat) > 1:
        unscored_s += _skipped_spans(times_s[is_beat])
    return Labels(times_s[is_beat], symbols[is_beat], np.array(unscored_s).reshape(-1, 2))


def _skipped_spans(beats_s: Floats) -> list[tuple[float, float]]:
    intervals_s = np.diff(beats_s)
    skips = np.flatnonzero(intervals_s > _SKIPPING_INTERVALS * np.percentile(intervals_s, 25))
    return [(beats_s[i] + TOLERANCE_S, beats_s[i + 1] - TOLERANCE_S) for i in skips]


def _flutter_spans(times_s: Floats, symbols: NDArray[np.str_]) -> list[tuple[float, float]]:
    ends_s = np.append(times_s[symbols == "]"], np.inf)
    return [(start, ends_s[np.searchsorted(ends_s, start)]) for start in times_s[symbols == "["]]


def _read_capnobase(path: Path, signal: Signal) -> Labels:
    import h5py

    group = "pleth" if signal == "ppg" else "ecg"
    try:
        with path.open("rb") as stream, h5py.File(stream) as case:
            fs_hz = float(np.ravel(case[f"param/samplingrate/{group}"])[0])
            # MATLAB counts from 1, and stores an empty array as its dimensions.
            peaks, artefacts = (
                np.empty(0) if data.attrs.get("MATLAB_empty") else (np.ravel(data) - 1) / fs_hz
                for data in (case[f"labels/{group}/{kind}/x"] for kind in ("peak", "artif"))
            )
        return Labels(peaks, np.full(len(peaks), "?"), artefacts.reshape(-1, 2))
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist; check the name.") from error
    except (OSError, LookupError, ValueError) as error:
        raise NoLabelsError(
            f"{path} holds no CapnoBase labels for the {signal.upper()}; "
            "give a CapnoBase case or a WFDB record with annotations."
        ) from error
