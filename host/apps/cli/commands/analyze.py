"""`dicrotic analyze`."""

import csv
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ....errors import InputError
from ....hrv import Norm, SpectrumSettings, find_norm
from ....hrv.cleaning import Method
from ....natural_time.extremes import USUAL_EXTREMES_SCALE
from ....natural_time.measures import MOST_SHUFFLES, USUAL_SCALES
from ..options import (
    ChannelOption,
    DetectorOption,
    ForceOption,
    InputArgument,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
    check_one_format,
)
from ..output import print_json, printable, progress_bar, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....analysis import Analysis
    from ....pulse_wave import CentralModel, Cuff

_STRETCH = "What to analyse"
_HRV = "HRV and stress"
_NATURAL_TIME = "Natural time"
_ARRIVAL = "Arrival time and pressure variability"
_PULSE_WAVE = "Pulse wave"
_OXIMETRY = "Oximetry"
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
    bool, _option("--svm", _NATURAL_TIME, "As --labels, with the SVM's; needs the train extra.")
]
LabelsOption = Annotated[
    bool,
    _option("--labels", _NATURAL_TIME, "Show the research labels, which often flag the healthy."),
]
ExtremesOption = Annotated[
    int,
    _option(
        "--extremes",
        _NATURAL_TIME,
        "Window length in beats for the extremes of ΔS.",
        metavar="SCALE",
    ),
]
CalibrationOption = Annotated[
    str | None,
    _option("--spo2-calibration", _OXIMETRY, "The curve SpO2 = A + B*R + C*R*R.", metavar="A,B,C"),
]
Spo2ReferenceOption = Annotated[
    str | None,
    _option(
        "--spo2-reference",
        _OXIMETRY,
        "Fit the curve to this column of reference readings.",
        metavar="COLUMN",
    ),
]
PatOption = Annotated[
    Literal["hilbert", "derivative", "patching"],
    _option(
        "--pat",
        _ARRIVAL,
        "Time the pulse by its phase (for heavy noise), steepest rise or foot.",
        case_sensitive=False,
    ),
]
FrequenciesOption = Annotated[
    bool, _option("--frequencies", _ARRIVAL, "Add the instantaneous frequencies IF1 and IF2; slow.")
]
IntervalsOption = Annotated[
    Path | None,
    _option(
        "--intervals", _ARRIVAL, "Your protocol: a table of name, start_s, end_s.", metavar="FILE"
    ),
]
ReferenceOption = Annotated[
    str | None,
    _option("--reference", _ARRIVAL, "The interval to compare with; by default the first."),
]
CuffOption = Annotated[
    str | None,
    _option("--cuff", _PULSE_WAVE, "Calibrate to cuff pressures in mmHg, such as 120/80."),
]
CentralModelOption = Annotated[
    str,
    _option("--central-model", _PULSE_WAVE, "radial, brachial, or a file from dicrotic central."),
]
DenoiseOption = Annotated[
    Literal["butterworth", "emd"] | None,
    _option("--denoise", _PULSE_WAVE, "Remove what lies above 15 Hz first.", case_sensitive=False),
]
DerivativeOption = Annotated[
    Literal["first", "third"],
    _option(
        "--derivative", _PULSE_WAVE, "The derivative that marks the beats.", case_sensitive=False
    ),
]
AveragingOption = Annotated[
    Literal["beat-dft", "truncated", "record-dft"],
    _option("--averaging", _PULSE_WAVE, "How beats become one mean pulse.", case_sensitive=False),
]
ArraysOption = Annotated[
    bool, typer.Option("--arrays", help="With --json, add the beat series, pulses and spectrum.")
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
    extremes_scale: ExtremesOption = USUAL_EXTREMES_SCALE,
    labels: LabelsOption = False,
    svm: SvmOption = False,
    pat_method: PatOption = "patching",
    frequencies: FrequenciesOption = False,
    intervals: IntervalsOption = None,
    reference: ReferenceOption = None,
    cuff: CuffOption = None,
    central_model: CentralModelOption = "radial",
    denoiser: DenoiseOption = None,
    segment_by: DerivativeOption = "first",
    averaging: AveragingOption = "beat-dft",
    spo2_calibration: CalibrationOption = None,
    spo2_reference: Spo2ReferenceOption = None,
    as_json: JsonOption = False,
    arrays: ArraysOption = False,
    as_csv: CsvOption = False,
    html: HtmlOption = None,
    force: ForceOption = False,
) -> None:
    """Give rate, rhythm, SpO2, HRV, arrival time and the pulse wave, as the input allows."""
    from .... import analysis
    from ....files import read
    from ...reports.sections.analysis import sections

    check_one_format(as_json, as_csv)
    if arrays and not as_json:
        raise InputError("--arrays adds to the JSON; add --json.")
    check_html(html, force)
    warn_unused({"--force": force}, not html, "without --html")
    if (labels or svm) and as_csv and not html:
        warn("The CSV holds no research labels; use --json.")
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
        pat_method=pat_method,
        frequencies=frequencies,
        intervals=analysis.read_intervals(intervals) if intervals else (),
        reference=reference,
        cuff=None if cuff is None else _cuff(cuff),
        central_model=_central_model(central_model),
        denoiser=denoiser,
        segment_by=segment_by,
        averaging=averaging,
        extremes_scale=extremes_scale,
        spo2_calibration=spo2_calibration,
        spo2_reference=spo2_reference,
    )
    recording = read(path, fs_hz=fs_hz, channel=channel)
    with progress_bar("Analysing") as progress:
        result = analysis.analyze(recording, options, progress)
    for note in result.notes:
        warn(note)
    if html:
        from ...reports.pages.analysis import analysis_page

        write_html(analysis_page(result, labels or svm), html, force)
    if as_json:
        print_json(analysis.as_json(result, arrays))
    elif as_csv:
        _print_csv(result)
    else:
        print_sections(sections(result, labels or svm))


def _print_csv(result: "Analysis") -> None:
    """Print a row for each window, or one for the whole."""
    from ....analysis import as_row
    from ....files.formula_guard import spreadsheet_text

    rows = [as_row(each) for each in result.windows or (result,)]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(
            spreadsheet_text(printable(cell)) if isinstance(cell, str) else cell
            for cell in row.values()
        )


def _whole_numbers(flag: str, text: str) -> tuple[int, ...]:
    words = re.findall(r"[^,;\s]+", text)
    if not all(re.fullmatch(r"\d{1,9}", word) for word in words):
        raise InputError(f"{flag} takes whole numbers; put commas between them.")
    return tuple(map(int, words))


def _cuff(text: str) -> "Cuff":
    from ....pulse_wave import Cuff

    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*[/,: ]\s*(\d+(?:\.\d+)?)\s*(?i:mm ?hg)?\s*", text)
    if not found:
        raise InputError(
            "--cuff takes the systolic and the diastolic pressure; write it like 120/80."
        )
    return Cuff(float(found[1]), float(found[2]))


def _central_model(name: str) -> "CentralModel | None":
    from ....pulse_wave import load_central_model, published_model

    if name.casefold() == "radial":
        return None  # The default.
    return (
        published_model("brachial") if name.casefold() == "brachial" else load_central_model(name)
    )


def _norm(
    path: Path | None, age_years: int | None, sex: Literal["male", "female"] | None
) -> Norm | None:
    from ....analysis import read_norms

    if path is None:
        if age_years is not None or sex is not None:
            warn("No norms are built in, so --age and --sex have no effect without --norms FILE.")
        return None
    if age_years is None:
        raise InputError("--norms needs to know the age; add --age.")
    return find_norm(read_norms(path), age_years, sex)
