"""`dicrotic batch`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ....errors import InputError
from ..options import (
    ChannelOption,
    DetectorOption,
    EngineOption,
    ForceOption,
    JsonOption,
    ModelOption,
    RateOption,
    SignalOption,
)
from ..output import print_json, progress_bar, say, warn
from ..unused_flags import warn_unused
from .analyze import (
    CleanOption,
    EndOption,
    FrequenciesOption,
    PatOption,
    ProtocolOption,
    StartOption,
    StepOption,
    WindowOption,
)

if TYPE_CHECKING:
    from ...batch.folder_run import Runner, Summary
    from ...batch.outcome import Job

INTERRUPTED = 130
_MOST_WORKERS = 256
_REASONS_SHOWN = 10
_OWN_PARAMETERS = {
    "analyze": {"start_s", "end_s", "protocol_s", "window_s", "step_s", "clean"}
    | {"pat_method", "frequencies"},
    "score": {"engine", "tolerance_ms", "skip_s", "ec57", "annotator", "classes", "model"},
}

JobOption = Annotated[
    Literal["analyze", "score", "sweep"],
    typer.Option("--job", case_sensitive=False, help="What to do with each recording."),
]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="A .csv or .parquet; by default FOLDER-JOB.csv here."
    ),
]
WorkersOption = Annotated[
    int | None,
    typer.Option(min=1, max=_MOST_WORKERS, help="Local processes; by default one a core."),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use this Dask cluster; needs the cluster extra."),
]
_scoring = partial(typer.Option, rich_help_panel="With --job score")
ToleranceOption = Annotated[
    float, _scoring(min=1, max=1000, help="How far a beat may lie from its label.")
]
SkipOption = Annotated[float, _scoring(min=0, help="Leave out each record's start.")]
Ec57Option = Annotated[bool, _scoring("--ec57", help="Skip five minutes, as EC57 does.")]
AnnotatorOption = Annotated[str | None, _scoring(help="The extension of the WFDB labels.")]
ClassesOption = Annotated[bool, _scoring("--classes", help="Score the beat classes too.")]


def batch(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Searched at any depth.")],
    job_name: JobOption = "analyze",
    output: OutputOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    force: ForceOption = False,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    detector: DetectorOption = "default",
    start_s: StartOption = 0.0,
    end_s: EndOption = None,
    protocol_s: ProtocolOption = None,
    window_s: WindowOption = None,
    step_s: StepOption = None,
    clean: CleanOption = "default",
    pat_method: PatOption = "patching",
    frequencies: FrequenciesOption = False,
    engine: EngineOption = "fixed",
    tolerance_ms: ToleranceOption = 150,
    skip_s: SkipOption = 0,
    ec57: Ec57Option = False,
    annotator: AnnotatorOption = None,
    classes: ClassesOption = False,
    model: ModelOption = None,
    as_json: JsonOption = False,
) -> None:
    """Analyse, score or sweep every recording in a folder, into one table."""
    from ....analysis import Options
    from ....classification.labelling import load_network, notice
    from ....files.limits import check_rate
    from ....hrv import stress
    from ....record_scoring import EC57_SKIP_S, Rules
    from ...batch import jobs
    from ...batch.folder_run import run_batch

    _refuse_flags_of_other_jobs(context, job_name)
    warn_unused(
        {"--skip-s": skip_s}, ec57 and skip_s < EC57_SKIP_S, "with --ec57, which skips more"
    )
    jobs.check_detector(detector, signal)
    if fs_hz is not None:
        check_rate("--fs", fs_hz)
    job: Job
    caution = None
    if job_name == "analyze":
        options = Options(
            **{name: context.params[name] for name in _OWN_PARAMETERS["analyze"]},
            channel=channel,
            signal=signal,
            detector=detector,
        )
        job, caution = jobs.AnalyzeJob(options, fs_hz), stress.LIMITS
    elif job_name == "score":
        counting = (tolerance_ms / 1000, max(skip_s, EC57_SKIP_S) if ec57 else skip_s)
        network = load_network(model) if classes or model else None
        rules = Rules(detector, engine, channel, signal, fs_hz, annotator, *counting, network)
        job, caution = jobs.ScoreJob(rules), notice(shipped=model is None) if network else None
    else:
        job = jobs.SweepJob(detector, channel, signal, fs_hz)
    output = output or Path(f"{folder.resolve().name}-{job_name}.csv")
    runner = _runner(workers, scheduler)
    try:
        with progress_bar("Recordings") as move:
            summary = run_batch(
                folder, job, output, runner, force, lambda n, of: move(n, of, f"{n}/{of}"), warn
            )
    except KeyboardInterrupt:
        warn("Interrupted; run the same command again to resume.")
        raise typer.Exit(INTERRUPTED) from None
    _show(summary, as_json)
    if not summary.ok:
        raise typer.Exit(1)
    if caution:
        warn(caution)


def _refuse_flags_of_other_jobs(context: typer.Context, job_name: str) -> None:
    for flag in context.command.params:
        for owner, names in _OWN_PARAMETERS.items():
            if flag.name in names and owner != job_name:
                source = context.get_parameter_source(flag.name)
                if source and source.name == "COMMANDLINE":
                    raise InputError(
                        f"{flag.opts[0]} is for --job {owner}; drop it, or choose that job."
                    )


def _runner(workers: int | None, scheduler: str | None) -> "Runner":
    from ...batch.cluster import on_cluster
    from ...batch.worker_pool import on_cores

    if scheduler is None:
        return partial(on_cores, workers=workers)
    if workers:
        raise InputError("A cluster has its own workers; drop --workers or --scheduler.")
    return partial(on_cluster, address=scheduler, note=warn)


def _show(summary: "Summary", as_json: bool) -> None:
    reasons = {**summary.failed, **summary.unlabelled}
    for name in list(reasons)[:_REASONS_SHOWN]:
        warn(f"{name}: {reasons[name]}")
    if len(reasons) > _REASONS_SHOWN:
        warn(f"The table gives the reasons for {len(reasons) - _REASONS_SHOWN} more.")
    if as_json:
        print_json(summary)
        return
    counts = {"ok": summary.ok, "unlabelled": len(summary.unlabelled)}
    counts["failed"] = len(summary.failed)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items() if count)
    say(f"Wrote {summary.output}: {tally}.")
