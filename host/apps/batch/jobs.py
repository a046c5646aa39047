"""The three jobs. Each gives the figures of the command that does it for one recording."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ...analysis import Options, analyze, as_row
from ...analysis.serialization import COLUMNS, LATER_COLUMNS
from ...classification import CLASSES
from ...comparison.effects import MEASURES
from ...detection.catalogue import detector_names
from ...errors import InputError
from ...files import read, read_channel
from ...record_scoring import Rules, may_have_labels, score_record
from .outcome import Columns, Row

if TYPE_CHECKING:
    from ...comparison.sweep import SweepPoint

_WORDS = {"cleaning.method", "stress.band"}
_COUNTS = {"cleaning.intervals", "cleaning.kept", "agreement.pairs", "pss10.score"}
_COUNTS |= {"natural_time.intervals", "natural_time.outliers"}
_PERCENTS = ("sensitivity_percent", "positive_predictivity_percent", "f1_percent")


@dataclass(frozen=True)
class AnalyzeJob:
    """A row a recording, or a row a window."""

    options: Options
    fs_hz: float | None = None

    def columns(self) -> Columns:
        figures = [f"{part}.{name}" for part, names in COLUMNS.items() for name in names]
        return {
            **dict.fromkeys(("channel", "signal"), str),
            **dict.fromkeys(("fs_hz", "start_s", "end_s"), float),
            **{it: str if it in _WORDS else int if it in _COUNTS else float for it in figures},
            **dict.fromkeys(("reasons", "notes"), str),
            **LATER_COLUMNS,
        }

    def takes(self, path: Path) -> bool:
        return True

    def rows(self, path: Path) -> list[Row]:
        whole = analyze(read(path, fs_hz=self.fs_hz, channel=self.options.channel), self.options)
        return [{**as_row(it), "notes": " ".join(whole.notes)} for it in whole.windows or [whole]]


@dataclass(frozen=True)
class ScoreJob:
    """A row a labelled record."""

    rules: Rules

    def columns(self) -> Columns:
        return {
            "channel": str,
            **dict.fromkeys(("true_positives", "false_negatives", "false_positives"), int),
            **dict.fromkeys((*_PERCENTS, "bias_ms", "jitter_ms"), float),
            **{f"{label}.{it}": float for label in CLASSES if self.rules.model for it in _PERCENTS},
        }

    def takes(self, path: Path) -> bool:
        return may_have_labels(path)

    def rows(self, path: Path) -> list[Row]:
        found = score_record(path, self.rules)
        row: Row = {"channel": found.channel, **found.score.summary()}
        for label in CLASSES if found.classes else ():
            row |= {f"{label}.{it}": getattr(found.classes, it)(label) for it in _PERCENTS}
        return [row]


@dataclass(frozen=True)
class SweepJob:
    """A row for each setting of each recording."""

    detector: str = "default"
    channel: str | None = None
    signal: Literal["ppg", "ecg"] | None = None
    fs_hz: float | None = None

    def columns(self) -> Columns:
        return {
            **{"channel": str, "signal": str, "fs_hz": float, "seconds": float},
            **{"setting": str, "value": int, "holds": bool, "holds_down_to": int},
            **dict.fromkeys(("shared", "gained", "lost"), int),
            **dict.fromkeys(("shared_percent", "jitter_ms"), float),
            **{f"difference.{measure}": float for measure in MEASURES},
            **{"problem": str, "notes": str},
        }

    def takes(self, path: Path) -> bool:
        return True

    def rows(self, path: Path) -> list[Row]:
        # It loads SciPy's filters, which would double the start-up of the other jobs.
        from ...comparison.sweep import sweep_channel

        recording, channel = read_channel(path, self.channel, self.signal, self.fs_hz)
        sweep = sweep_channel(channel, self.detector)
        origin = {"channel": channel.name, "signal": channel.signal, "fs_hz": channel.fs_hz}
        origin |= {"seconds": sweep.seconds, "notes": " ".join(recording.notes)}
        return [
            {**origin, "setting": name, "holds_down_to": axis.holds_down_to, **_figures(point)}
            for name, axis in sweep.axes.items()
            for point in axis.points
        ]


def check_detector(detector: str, signal: str | None) -> None:
    """Refuse a name that would fail on every recording."""
    kinds = [signal] if signal else ["ecg", "ppg"]
    names = sorted({name for kind in kinds for name in detector_names(kind)})
    if detector.lower().replace("_", "-") not in names:
        raise InputError(f"There is no detector {detector!r}; choose from {', '.join(names)}.")


def _figures(point: "SweepPoint") -> Row:
    return {
        **{"value": point.value, "holds": point.holds, "problem": point.problem},
        **(asdict(point.beats) if point.beats else {}),
        **{f"difference.{name}": effect.difference for name, effect in (point.hrv or {}).items()},
    }
