"""Run every part over a recording, and then over each of its windows."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..hrv import Cleaned
from ..recording import Recording
from .options import Options
from .parts import PARTS, WINDOW_PARTS
from .parts.unavailable import Unavailable
from .result import Analysis
from .source import Source

MOST_WINDOWS = 10_000
USUAL_SHORTEST_S = 60
LOW_COVERAGE_PERCENT = 80
# Half way from the fundamental to the second harmonic.
LOWEST_DETAIL_RATIO = 1.5


def analyze(
    recording: Recording,
    options: Options | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Analysis:
    """Give every result that a recording allows. `progress` gets (done, total) of a slow step."""
    source = Source(recording, options or Options(), progress)
    cleaned = source.main.cleaned
    limits_s = _window_limits_s(cleaned, source.options)
    whole = _run_parts(PARTS, source, cleaned, source.options.protocol_s)
    windows = []
    for start_s, end_s in limits_s:
        windows.append(_run_parts(WINDOW_PARTS, source, cleaned.between(start_s, end_s)))
        if progress:
            progress(len(windows), len(limits_s))
    notes = (*source.recording.notes, *_cautions(whole), *_split_fundamental(whole))
    return replace(whole, notes=notes, windows=tuple(windows))


def _run_parts(
    names: Iterable[str], source: Source, cleaned: Cleaned, protocol_s: int | None = None
) -> Analysis:
    analysis = Analysis(
        name=source.recording.name,
        channel=source.main.channel,
        beats=source.main.beats,
        cleaned=cleaned,
        protocol_s=protocol_s,
    )
    for name in names:
        try:
            analysis = replace(analysis, **{name: PARTS[name](analysis, source)})
        except Unavailable as reason:
            analysis = replace(analysis, reasons={**analysis.reasons, name: str(reason)})
    return analysis


def _window_limits_s(cleaned: Cleaned, options: Options) -> list[tuple[float, float]]:
    if options.window_s is None:
        return []
    step_s = options.step_s or options.window_s
    duration_s = cleaned.end_s - cleaned.start_s
    count = int(round(duration_s - options.window_s, 6) // step_s) + 1
    if count < 1:
        raise InputError(f"There are only {duration_s:.1f} s to analyse; give a shorter --window.")
    if count > MOST_WINDOWS:
        raise InputError(f"That makes {count} windows, past {MOST_WINDOWS}; give a longer --step.")
    starts_s = cleaned.start_s + step_s * np.arange(count)
    return [(start_s, start_s + options.window_s) for start_s in starts_s.tolist()]


def _cautions(analysis: Analysis) -> list[str]:
    if analysis.hrv is None or analysis.hrv.sdnn_ms is None:
        return []
    cleaned = analysis.cleaned
    cautions = []
    if cleaned.end_s - cleaned.start_s < USUAL_SHORTEST_S:
        cautions.append(f"HRV is usually taken over {USUAL_SHORTEST_S} s or more; this is less.")
    if cleaned.coverage_percent < LOW_COVERAGE_PERCENT:
        cautions.append(
            f"Kept intervals cover only {cleaned.coverage_percent:.0f} % of the time; with a noisy "
            "signal or an irregular rhythm, HRV and stress are unreliable."
        )
    return cautions


def _split_fundamental(analysis: Analysis) -> list[str]:
    found = analysis.frequencies
    if found is None or found.if2.median >= LOWEST_DETAIL_RATIO * found.if1.median:
        return []
    return [
        "EEMD split the pulse's fundamental over two modes, so IF2 follows it and not the detail."
    ]
