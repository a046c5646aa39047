"""`dicrotic classify`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ....errors import InputError
from ..options import (
    ChannelOption,
    EngineOption,
    ForceOption,
    InputArgument,
    JsonOption,
    ModelOption,
    RateOption,
    SignalOption,
    check_one_format,
)
from ..output import print_json, say, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....classification import Classification


def classify(
    path: InputArgument,
    annotations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write WFDB annotations, such as 100.cls.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV: a row a beat.")] = False,
    html: HtmlOption = None,
    model: ModelOption = None,
    engine: EngineOption = "fixed",
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    network: Annotated[
        Literal["default", "5-10-4"] | None,
        typer.Option(help="5-10-4 labels N, L, R and V from wave durations, far less reliably."),
    ] = None,
) -> None:
    """Label each beat of an ECG as N, S, V, F or Q, and measure PR, QRS and QT."""
    from .... import classification
    from ....classification import saving
    from ....classification.labelling import load_network, notice
    from ....files import read_channel
    from ...reports.sections.classification import sections

    check_one_format(as_json, as_csv)
    check_html(html, force)
    warn_unused({"--force": force}, not (annotations or html), "without --annotations or --html")
    if annotations:
        saving.check_annotation_path(annotations, force)
    if annotations and html and annotations.resolve() == html.resolve():
        raise InputError(f"--annotations and --html both name {html}; give each its own file.")
    weights = load_network(model, network or "")
    recording, chosen = read_channel(path, channel, signal, fs_hz)
    if chosen.signal != "ecg":
        raise InputError(
            f"Beat classes need an ECG, and channel {chosen.name} of {recording.name} is not one; "
            "choose a lead with --channel, or add --signal ecg."
        )
    for note in recording.notes:
        warn(note)
    result = classification.classify(chosen.samples, chosen.fs_hz, model=weights, engine=engine)
    for note in result.beats.notes:
        warn(note)
    if annotations:
        saving.write_annotations(result, chosen.fs_hz, annotations, force)
    caution = notice(model is None, weights)
    if html:
        from ...reports.pages.classification import classification_page

        page = classification_page(recording.name, chosen, result, caution, recording.notes)
        write_html(page, html, force)
    if as_json:
        source = {"channel": chosen.name, "fs_hz": chosen.fs_hz, "engine": engine}
        print_json({**_as_mapping(result), **source, "notice": caution})
    elif as_csv:
        saving.write_table(result, sys.stdout)
        warn(caution)
    else:
        print_sections(sections(result))
        say(caution)


def _as_mapping(result: "Classification") -> dict[str, object]:
    return {
        "times_s": result.times_s,
        "labels": result.labels,
        "good": result.beats.good,
        "gaps_s": result.beats.gaps_s,
        "unusable": [stretch._asdict() for stretch in result.beats.unusable],
        "reason": result.beats.reason,
        "classes": result.classes,
        "counts": result.counts,
        "durations_ms": result.durations_ms,
        "beat_durations_ms": result.waves.durations_ms,
        "waves": {"p": result.waves.p, "qrs": result.waves.qrs, "t": result.waves.t},
    }
