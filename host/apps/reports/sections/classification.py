"""Beat classes and wave durations in sections."""

from ....classification import Classification
from .layout import Section, Sections

DURATION_NAMES = {"pr": "PR", "qrs": "QRS", "qt": "QT", "qtc": "QTc (Bazett)", "p": "P", "t": "T"}
WAVES_CAUTION = (
    "Not a medical device. The waves' limits were tested on the Lobachevsky University and QT "
    "databases, beat by beat; not on mean beats or any board's own recordings."
)


def sections(result: Classification) -> Sections:
    """Give the counts and the durations, or why there are none."""
    if not len(result.labels):
        yield Section("", text=f"No beats. {result.beats.reason}")
        return
    yield counts(result)
    yield median_durations(result)


def counts(result: Classification) -> Section:
    """Give the number and the share of each class."""
    rows = [
        (label, result.classes[label], count, f"{100 * count / len(result.labels):.1f}")
        for label, count in result.counts.items()
    ]
    return Section("", rows, ("Class", "", "Beats", "%"))


def median_durations(result: Classification) -> Section:
    """Give the durations of the normal beats."""
    return durations("Median durations of the normal beats", result.durations_ms)


def durations(title: str, durations_ms: dict[str, float | None]) -> Section:
    """Give PR, QRS, QT and the rest."""
    rows = [
        (DURATION_NAMES[name], "absent" if value is None else f"{value:.0f} ms")
        for name, value in durations_ms.items()
    ]
    return Section(title, rows)
