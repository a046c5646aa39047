"""Run every part over a recording, and then over each of its windows."""

import os
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..beats import Beats
from ..errors import InputError
from ..hrv import Cleaned
from ..recording import Channel, Recording
from ..type_checks import WrongTypeError
from . import cautions
from .inputs import opened
from .options import Options
from .parts import PARTS, WINDOW_PARTS
from .parts.unavailable import Unavailable
from .result import Analysis
from .source import Source

MOST_WINDOWS = 10_000


def analyze(
    recording: str | os.PathLike[str] | Recording | Channel | Beats,
    options: Options | None = None,
    progress: Callable[[float, float], None] | None = None,
    *,
    fs_hz: float | None = None,
    **settings: Any,
) -> Analysis:
    """Give every result that a file, a recording, a channel or beats allow.

    `settings` are fields of `Options`, as in `analyze(path, window_s=60)`. `fs_hz` is for a file
    that does not give its rate. `progress` gets (done, total) of a slow step.
    """
    if unknown := sorted(settings.keys() - {field.name for field in fields(Options)}):
        raise WrongTypeError(f"analyze has no setting {unknown[0]!r}; see help(Options).")
    options = replace(Options() if options is None else options, **settings)
    source = Source(opened(recording, options, fs_hz), options, progress)
    cleaned = source.main.cleaned
    limits_s = _window_limits_s(cleaned, source.options)
    whole = _run_parts(PARTS, source, cleaned, source.options.protocol_s)
    windows = []
    for start_s, end_s in limits_s:
        windows.append(_run_parts(WINDOW_PARTS, source, cleaned.between(start_s, end_s)))
        if progress:
            progress(len(windows), len(limits_s))
    notes = (*source.notes, *cautions.notes(whole, options))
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
