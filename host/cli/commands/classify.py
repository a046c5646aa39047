"""`dicrotic classify`."""

from itertools import combinations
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
from ..output import print_json, say, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html
from .beats import EngineOption

if TYPE_CHECKING:
    from ...classification import Classification

ModelOption = Annotated[
    Path | None, typer.Option("--model", metavar="FILE", help="A model from dicrotic train.")
]


def classify(
    path: InputArgument,
    annotations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write WFDB annotations, such as 100.cls.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Write a row for each beat.")
    ] = None,
    html: HtmlOption = None,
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
    from ...reports.sections.classification import sections

    check_html(html, force)
    if annotations:
        saving.check_annotation_path(annotations, force)
    if table:
        check_writable(table, force)
    _check_distinct({"--annotations": annotations, "--csv": table, "--html": html})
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
    caution = notice(model is None)
    if html:
        from ...reports.pages.classification import classification_page

        page = classification_page(recording.name, chosen, result, caution, recording.notes)
        write_html(page, html, force)
    if as_json:
        source = {"channel": chosen.name, "fs_hz": chosen.fs_hz, "engine": engine}
        print_json({**_as_mapping(result), **source, "notice": caution})
    else:
        print_sections(sections(result))
        say(caution)


def _check_distinct(outputs: dict[str, Path | None]) -> None:
    given = [(flag, path) for flag, path in outputs.items() if path]
    for (flag, path), (other_flag, other) in combinations(given, 2):
        if path.resolve() == other.resolve():
            raise InputError(f"{flag} and {other_flag} both name {path}; give each its own file.")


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
