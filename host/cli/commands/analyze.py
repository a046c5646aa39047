"""`dicrotic analyze`."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ...errors import InputError
from ...hrv import Norm, SpectrumSettings, find_norm
from ...hrv.cleaning import Method
from ...natural_time.measures import MOST_SHUFFLES, USUAL_SCALES
from ..options import (
    ChannelOption,
    DetectorOption,
    InputArgument,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
)
from ..output import print_json, progress_bar, warn

_STRETCH = "What to analyse"
_HRV = "HRV and stress"
_NATURAL_TIME = "Natural time"
_USUAL_SCALES = ",".join(map(str, USUAL_SCALES))


def _option(flag: str, panel: str, text: str, **settings: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel, **settings)


CsvOption = Annotated[bool, typer.Option("--csv", help="Print CSV: one row, or one a window.")]
StartOption = Annotated[float, _option("--start", _STRETCH, "Begin at this second.")]
EndOption = Annotated[float | None, _option("--end", _STRETCH, "Stop at this second.")]
ProtocolOption = Annotated[
    int | None, _option("--protocol", _STRETCH, "A timed measurement of 60 or 120 s from --start.")
]
WindowOption = Annotated[
    float | None, _option("--window", _STRETCH, "Also analyse windows of this many seconds.")
]
StepOption = Annotated[
    float | None, _option("--step", _STRETCH, "Seconds between windows; by default their length.")
]
CleanOption = Annotated[
    Method, _option("--clean", _HRV, "Which intervals to reject.", case_sensitive=False)
]
SegmentOption = Annotated[
    float, _option("--segment", _HRV, "Seconds in each segment of the spectrum.")
]
NormsOption = Annotated[
    Path | None, _option("--norms", _HRV, "Your table of means by age and sex.", metavar="FILE")
]
AgeOption = Annotated[int | None, _option("--age", _HRV, "Age in years, for --norms.")]
SexOption = Annotated[
    Literal["male", "female"] | None,
    _option("--sex", _HRV, "Sex, for --norms.", case_sensitive=False),
]
PssOption = Annotated[
    str | None, _option("--pss10", _HRV, "The ten PSS-10 answers, 0 to 4, between commas.")
]
ScalesOption = Annotated[
    str, _option("--scales", _NATURAL_TIME, "Window lengths in beats, between commas.")
]
ShufflesOption = Annotated[
    int,
    _option(
        "--shuffles", _NATURAL_TIME, "Shuffles to average for N and ν.", min=0, max=MOST_SHUFFLES
    ),
]
BlockOption = Annotated[
    int | None, _option("--block", _NATURAL_TIME, "Also analyse blocks of this many intervals.")
]
SvmOption = Annotated[
    bool, _option("--svm", _NATURAL_TIME, "Add the SVM's label; needs the train extra.")
]


def analyze(
    path: InputArgument,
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
    segment_s: SegmentOption = SpectrumSettings.segment_s,
    norms: NormsOption = None,
    age_years: AgeOption = None,
    sex: SexOption = None,
    pss10: PssOption = None,
    scales: ScalesOption = _USUAL_SCALES,
    shuffles: ShufflesOption = 0,
    seed: SeedOption = 0,
    block_intervals: BlockOption = None,
    svm: SvmOption = False,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """Give HRV, stress and natural time for a recording or a list of intervals."""
    from ... import analysis
    from ...files import read
    from .. import analysis_tables

    if as_json and as_csv:
        raise InputError("--json and --csv both print to stdout; choose one.")
    options = analysis.Options(
        channel=channel,
        signal=signal,
        detector=detector,
        clean=clean,
        start_s=start_s,
        end_s=end_s,
        protocol_s=protocol_s,
        window_s=window_s,
        step_s=step_s,
        spectrum=SpectrumSettings(segment_s=segment_s),
        norm=_norm(norms, age_years, sex),
        pss10_answers=None if pss10 is None else _whole_numbers("--pss10", pss10),
        scales=_whole_numbers("--scales", scales),
        shuffles=shuffles,
        seed=seed,
        block_intervals=block_intervals,
        svm=svm,
    )
    recording = read(path, fs_hz=fs_hz, channel=channel)
    with progress_bar("Analysing") as progress:
        result = analysis.analyze(recording, options, progress)
    for note in result.notes:
        warn(note)
    if as_json:
        print_json(analysis.as_json(result))
    elif as_csv:
        analysis_tables.print_csv(result)
    else:
        analysis_tables.show(result)


def _whole_numbers(flag: str, text: str) -> tuple[int, ...]:
    words = re.findall(r"[^,;\s]+", text)
    if not all(re.fullmatch(r"\d{1,9}", word) for word in words):
        raise InputError(f"{flag} takes whole numbers; put commas between them.")
    return tuple(map(int, words))


def _norm(
    path: Path | None, age_years: int | None, sex: Literal["male", "female"] | None
) -> Norm | None:
    from ...analysis import read_norms

    if path is None:
        if age_years is not None or sex is not None:
            warn("No norms are built in, so --age and --sex have no effect without --norms FILE.")
        return None
    if age_years is None:
        raise InputError("--norms needs to know the age; add --age.")
    return find_norm(read_norms(path), age_years, sex)
