"""`dicrotic score`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import (
    ChannelOption,
    DetectorOption,
    EngineOption,
    JsonOption,
    ModelOption,
    RateOption,
    SignalOption,
)
from ..output import print_json, progress_bar, warn
from ..unused_flags import warn_unused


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
    classes: Annotated[
        bool, typer.Option("--classes", help="Score the beat classes N, S, V, F and Q too.")
    ] = False,
    model: ModelOption = None,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a detector against labelled beats, record by record and gross."""
    from ....classification.labelling import load_network, notice
    from ....record_scoring import EC57_SKIP_S, Rules, score_path
    from ....scoring.labels import is_capnobase
    from ..score_tables import scores_as_mapping, show_scores

    warn_unused(
        {"--skip-s": skip_s}, ec57 and skip_s < EC57_SKIP_S, "with --ec57, which skips more"
    )
    warn_unused({"--annotator": annotator}, is_capnobase(path), "on a CapnoBase case")
    rules = Rules(
        detector=detector,
        engine=engine,
        channel=channel,
        signal=signal,
        fs_hz=fs_hz,
        annotator=annotator,
        tolerance_s=tolerance_ms / 1000,
        skip_s=max(skip_s, EC57_SKIP_S) if ec57 else skip_s,
        model=load_network(model) if classes or model else None,
    )
    with progress_bar("Scoring") as progress:
        scores = score_path(path, rules, progress)
    for name, reason in {**scores.unlabelled, **scores.failed}.items():
        warn(f"Left out {name}: {reason}")
    if as_json:
        print_json(scores_as_mapping(scores, rules))
    else:
        show_scores(scores, rules)
    if rules.model:
        warn(notice(shipped=model is None))
        if seen := [each.name for each in scores.records if each.name in rules.model.records]:
            warn(f"The model was trained on {', '.join(seen)}, which flatters these scores.")
    if scores.failed:
        raise typer.Exit(1)
