"""The notes of an analysis: what limits its results, and which options had no effect."""

from collections.abc import Iterator

from ..hrv.measures import HANDFUL_INTERVALS
from .options import Options
from .result import Analysis

# Half way from the fundamental to the second harmonic.
LOWEST_DETAIL_RATIO = 1.5
# Each option that only one part uses: its flag, and that part.
_USED_BY = {
    "norm": ("--norms", "norms"),
    "scales": ("--scales", "natural_time"),
    "shuffles": ("--shuffles", "natural_time"),
    "block_intervals": ("--block", "natural_time_blocks"),
    "svm": ("--svm", "natural_time_labels"),
    "extremes_scale": ("--extremes", "natural_time_extremes"),
    "pat_method": ("--pat", "pat"),
    "frequencies": ("--frequencies", "frequencies"),
    "cuff": ("--cuff", "pulse_wave"),
    "denoiser": ("--denoise", "pulse_wave"),
    "segment_by": ("--derivative", "pulse_wave"),
    "averaging": ("--averaging", "pulse_wave"),
    "spo2_calibration": ("--spo2-calibration", "oximetry"),
}


def notes(analysis: Analysis, options: Options) -> Iterator[str]:
    """Give the cautions, the most important first."""
    if analysis.hrv and analysis.hrv.caution:
        yield analysis.hrv.caution
    if analysis.pat and analysis.pat.caution:
        yield analysis.pat.caution
    if analysis.agreement and analysis.agreement.pairs < HANDFUL_INTERVALS:
        yield f"PPG and ECG are compared on only {analysis.agreement.pairs} intervals."
    found = analysis.frequencies
    if found and found.if2.median < LOWEST_DETAIL_RATIO * found.if1.median:
        yield (
            "EEMD split the pulse's fundamental over two modes, so IF2 follows it and not the "
            "detail."
        )
    yield from _idle_options(analysis, options)


def _idle_options(analysis: Analysis, options: Options) -> Iterator[str]:
    usual = Options()
    given = {name for name, value in vars(options).items() if value is not vars(usual)[name]}
    for name, (flag, part) in _USED_BY.items():
        if name in given and vars(options)[name] != vars(usual)[name] and part in analysis.reasons:
            yield f"{flag} has no effect. {analysis.reasons[part]}"
    if "central_model" in given and not (analysis.pulse_wave and analysis.pulse_wave.central):
        yield "--central-model has no effect without a pulse in mmHg; see --cuff."
    if options.seed and not (options.shuffles or options.frequencies):
        yield "--seed has no effect without --shuffles or --frequencies."
    if analysis.channel is None:
        if options.detector != usual.detector:
            yield "--detector has no effect, since the input holds beats and no signal."
        if options.channel is not None:
            yield "--channel has no effect, since the input holds beats and no signal."
