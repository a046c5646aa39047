"""`dicrotic classify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...errors import InputError
from ..options import (
    ChannelOption,
    ForceOption,
    InputArgument,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import print_json, print_table, say, warn
from .beats import EngineOption

if TYPE_CHECKING:
    from ...classification import Classification

ModelOption = Annotated[
    Path | None, typer.Option("--model", metavar="FILE", help="A model from dicrotic train.")
]
_DURATION_NAMES = {"pr": "PR", "qrs": "QRS", "qt": "QT", "qtc": "QTc (Bazett)", "p": "P", "t": "T"}


def classify(
    path: InputArgument,
    annotations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write WFDB annotations, such as 100.cls.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Write a row for each beat.")
    ] = None,
    model: ModelOption = None,
    engine: EngineOption = "fixed",
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Label each beat of an ECG as N, S, V, F or Q, and measure PR, QRS and QT."""
    from ... import classification
    from ...classification import saving
    from ...classification.labelling import notice
    from ...files import read_channel
    from ...files.safe import check_writable

    if annotations:
        saving.check_annotation_path(annotations, force)
    if table:
        check_writable(table, force)
        if annotations and annotations.resolve() == table.resolve():
            raise InputError(f"--annotations and --csv both name {table}; give each its own file.")
    network = classification.load_model(model)
    recording, chosen = read_channel(path, channel, signal, fs_hz)
    if chosen.signal != "ecg":
        raise InputError(
            f"Beat classes need an ECG, and channel {chosen.name} of {recording.name} is not one; "
            "choose a lead with --channel, or add --signal ecg."
        )
    for note in recording.notes:
        warn(note)
    result = classification.classify(chosen.samples, chosen.fs_hz, model=network, engine=engine)
    if annotations:
        saving.write_annotations(result, chosen.fs_hz, annotations, force)
    if table:
        saving.write_table(result, table, force)
    if as_json:
        source = {"channel": chosen.name, "fs_hz": chosen.fs_hz, "engine": engine}
        print_json({**_as_mapping(result), **source, "notice": notice(model is None)})
    else:
        _show(result)
        say(notice(model is None))


def _as_mapping(result: "Classification") -> dict[str, object]:
    return {
        "times_s": result.times_s,
        "labels": result.labels,
        "good": result.beats.good,
        "gaps_s": result.beats.gaps_s,
        "reason": result.beats.reason,
        "counts": result.counts,
        "durations_ms": result.durations_ms,
        "beat_durations_ms": result.waves.durations_ms,
        "waves": {"p": result.waves.p, "qrs": result.waves.qrs, "t": result.waves.t},
    }


def _show(result: "Classification") -> None:
    from ...classification.aami import DESCRIPTIONS

    if not len(result.labels):
        say(f"No beats. {result.beats.reason}")
        return
    classes = (
        (label, description, count, f"{100 * count / len(result.labels):.1f}")
        for (label, count), description in zip(result.counts.items(), DESCRIPTIONS, strict=True)
    )
    print_table(classes, ("Class", "", "Beats", "%"))
    durations = (
        (_DURATION_NAMES[name], "absent" if value is None else f"{value:.0f} ms")
        for name, value in result.durations_ms.items()
    )
    print_table(durations, title="\nMedian durations of the normal beats")
