"""Score a detector on a labelled record, or on every one in a folder."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .classification import ClassScore, Model, Perceptron, classify, gross_classes, score_classes
from .detection import channel_beats
from .engines import resolve_detector
from .errors import InputError
from .files import find_recordings, read_channel
from .recording import Signal
from .scoring.labels import NoLabelsError, read_labels
from .scoring.matching import TOLERANCE_S
from .scoring.scores import Score, gross, score_beats

EC57_SKIP_S = 300


@dataclass(frozen=True)
class Rules:
    """What to detect on, and how to count."""

    detector: str = "default"
    engine: str = "fixed"
    channel: str | None = None
    signal: Signal | None = None
    fs_hz: float | None = None
    annotator: str | None = None
    tolerance_s: float = TOLERANCE_S
    skip_s: float = 0
    model: Model | Perceptron | None = None
    """Label the beats with this, and score their classes too."""

    def __post_init__(self) -> None:
        if self.model and resolve_detector("ecg", self.detector).lower() != "default":
            raise InputError("Beat classes come from the default detector; drop --detector.")


@dataclass(frozen=True, eq=False)
class RecordScore:
    """One channel of one record."""

    name: str
    channel: str
    score: Score
    classes: ClassScore | None = None
    detector: str = "default"
    """By name, where a project's profile chose it."""


@dataclass(frozen=True, eq=False)
class Scores:
    """The records that were scored, and by name why the others were not."""

    records: tuple[RecordScore, ...]
    unlabelled: dict[str, str]
    failed: dict[str, str]

    @property
    def detector(self) -> str:
        return " and ".join(sorted({record.detector for record in self.records}))

    @property
    def gross(self) -> Score:
        return gross(record.score for record in self.records)

    @property
    def gross_classes(self) -> ClassScore | None:
        classes = [record.classes for record in self.records if record.classes]
        return gross_classes(classes) if classes else None


def score_record(path: Path, rules: Rules, name: str | None = None) -> RecordScore:
    """Read a record and its labels, detect the beats and count."""
    recording, channel = read_channel(path, rules.channel, rules.signal, rules.fs_hz)
    labels = read_labels(path, channel.signal or "ecg", channel.name, rules.annotator)
    counting = (rules.tolerance_s, rules.skip_s)
    if rules.model is None:
        beats, classes = channel_beats(channel, rules.detector, rules.engine), None
    elif channel.signal == "ecg":
        found = classify(channel.samples, channel.fs_hz, model=rules.model, engine=rules.engine)
        beats, classes = found.beats, score_classes(labels, found.times_s, found.labels, *counting)
    else:
        raise InputError(
            f"Beat classes need an ECG, and {channel.name} is not one; drop --classes."
        )
    score = score_beats(labels, beats.times_s, *counting)
    detector = resolve_detector("ecg" if channel.signal == "ecg" else "ppg", rules.detector)
    return RecordScore(name or recording.name, channel.name, score, classes, detector)


def score_path(
    path: Path, rules: Rules, progress: Callable[[int, int], None] = lambda done, total: None
) -> Scores:
    """Score a record or a folder. One bad record does not stop a folder."""
    if path.is_dir():
        scores = _score_folder(path, rules, progress)
    else:
        scores = Scores((score_record(path, rules),), {}, {})
    if not len(scores.gross.pairs) + len(scores.gross.missed):
        after = f" after the first {rules.skip_s:g} s; skip less" if rules.skip_s else ""
        raise InputError(f"{path} has no labelled beats{after or '; check --annotator'}.")
    return scores


def _score_folder(folder: Path, rules: Rules, progress: Callable[[int, int], None]) -> Scores:
    paths = [path for path in find_recordings(folder) if may_have_labels(path)]
    records, unlabelled, failed = [], {}, {}
    for done, path in enumerate(paths):
        progress(done, len(paths))
        name = path.relative_to(folder).with_suffix("").as_posix()
        try:
            records.append(score_record(path, rules, name))
        except NoLabelsError as error:
            unlabelled[name] = str(error)
        except (InputError, OSError) as error:
            failed[name] = str(error)
    if not records:
        nothing = f"{folder} holds no WFDB or CapnoBase records; name a folder that does."
        raise InputError(next(iter((*failed.values(), *unlabelled.values())), nothing))
    return Scores(tuple(records), unlabelled, failed)


def may_have_labels(path: Path) -> bool:
    """Tell the kinds of file that come with labels."""
    return path.suffix.lower() in (".hea", ".mat", ".edf")
