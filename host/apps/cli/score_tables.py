"""The tables and the JSON of `dicrotic score`."""

import math
from typing import Any

from ...classification import CLASSES, ClassScore
from ...record_scoring import Rules, Scores
from ...scoring import Score
from .output import print_table, say

_HEADER = ("Record", "Channel", "TP", "FN", "FP", "Se %", "+P %", "F1 %", "Bias ms", "SD ms")
# The classes whose F1 is listed for each record.
_ECTOPIC = ("S", "V")


def scores_as_mapping(scores: Scores, rules: Rules) -> dict[str, Any]:
    """Give the object of `--json`."""
    return {
        "detector": scores.detector,
        "engine": rules.engine,
        "tolerance_ms": 1000 * rules.tolerance_s,
        "skip_s": rules.skip_s,
        "records": [
            {"name": each.name, "channel": each.channel, **_summary(each.score, each.classes)}
            for each in scores.records
        ],
        "gross": _summary(scores.gross, scores.gross_classes),
        "unlabelled": scores.unlabelled,
        "failed": scores.failed,
    }


def show_scores(scores: Scores, rules: Rules) -> None:
    """Print a row a record, the gross figures, and any confusion matrix."""
    classes = scores.gross_classes
    rows = [(each.name, each.channel, *_cells(each.score, each.classes)) for each in scores.records]
    header = (*_HEADER, *(f"F1 of {label}" for label in _ECTOPIC if classes))
    print_table([*rows, ("Gross", "", *_cells(scores.gross, classes))], header)
    start = f"from {rules.skip_s:g} s" if rules.skip_s else "whole records"
    say(f"Detector {scores.detector}, {rules.engine}; {1000 * rules.tolerance_s:g} ms; {start}.")
    if classes:
        _show_confusion(classes)


def _summary(score: Score, classes: ClassScore | None) -> dict[str, Any]:
    return {**score.summary(), "classes": classes.summary()} if classes else score.summary()


def _cells(score: Score, classes: ClassScore | None) -> list[str]:
    by_class = [classes.f1_percent(label) for label in _ECTOPIC] if classes else []
    return [_cell(value) for value in (*score.summary().values(), *by_class)]


def _show_confusion(classes: ClassScore) -> None:
    *true_rows, false_row = classes.confusion.tolist()
    figures = (
        classes.sensitivity_percent,
        classes.positive_predictivity_percent,
        classes.f1_percent,
    )
    rows = [
        (label, *counts, *(_cell(figure(label)) for figure in figures))
        for label, counts in zip(CLASSES, true_rows, strict=True)
    ]
    header = ("Reference", *(f"as {label}" for label in CLASSES), "Missed", "Se %", "+P %", "F1 %")
    print_table([*rows, ("No beat", *false_row[:-1])], header, "\nClasses, gross")


def _cell(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return "-" if math.isnan(value) else f"{value:.2f}"
