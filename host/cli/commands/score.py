"""`dicrotic score`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..options import ChannelOption, DetectorOption, JsonOption, RateOption, SignalOption
from ..output import print_json, print_table, progress_bar, say, warn
from .beats import EngineOption

if TYPE_CHECKING:
    from ...scoring import Score
    from ...scoring.records import Rules, Scores

_HEADER = ("Record", "Channel", "TP", "FN", "FP", "Se %", "+P %", "F1 %", "Bias ms", "SD ms")


def score(
    path: Annotated[
        Path, typer.Argument(help="A WFDB record, a CapnoBase case, or a folder of them.")
    ],
    detector: DetectorOption = "default",
    engine: EngineOption = "fixed",
    tolerance_ms: Annotated[
        float, typer.Option(min=1, max=1000, help="How far a beat may lie from its label.")
    ] = 150,
    skip_s: Annotated[float, typer.Option(min=0, help="Leave out each record's start.")] = 0,
    ec57: Annotated[bool, typer.Option("--ec57", help="Skip five minutes, as EC57 does.")] = False,
    annotator: Annotated[
        str | None, typer.Option(help="The extension of the WFDB labels, if it is not atr.")
    ] = None,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a detector against labelled beats, record by record and gross."""
    from ...scoring.records import EC57_SKIP_S, Rules, score_path

    skip_s = max(skip_s, EC57_SKIP_S) if ec57 else skip_s
    rules = Rules(detector, engine, channel, signal, fs_hz, annotator, tolerance_ms / 1000, skip_s)
    with progress_bar("Scoring") as progress:
        scores = score_path(path, rules, progress)
    for name, reason in {**scores.unlabelled, **scores.failed}.items():
        warn(f"Left out {name}: {reason}")
    (_print_json if as_json else _show)(scores, rules)
    if scores.failed:
        raise typer.Exit(1)


def _print_json(scores: "Scores", rules: "Rules") -> None:
    records = [
        {"name": record.name, "channel": record.channel, **record.score.summary()}
        for record in scores.records
    ]
    print_json(
        {
            "detector": rules.detector,
            "engine": rules.engine,
            "tolerance_ms": 1000 * rules.tolerance_s,
            "skip_s": rules.skip_s,
            "records": records,
            "gross": scores.gross.summary(),
            "unlabelled": scores.unlabelled,
            "failed": scores.failed,
        }
    )


def _show(scores: "Scores", rules: "Rules") -> None:
    rows = [(record.name, record.channel, *_cells(record.score)) for record in scores.records]
    print_table([*rows, ("Gross", "", *_cells(scores.gross))], _HEADER)
    start = f"from {rules.skip_s:g} s" if rules.skip_s else "whole records"
    say(f"Detector {rules.detector}, {rules.engine}; {1000 * rules.tolerance_s:g} ms; {start}.")


def _cells(found: "Score") -> list[str]:
    return [
        str(value) if isinstance(value, int) else "-" if math.isnan(value) else f"{value:.2f}"
        for value in found.summary().values()
    ]
