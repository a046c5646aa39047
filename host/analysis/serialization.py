"""An analysis as JSON and as one flat row. Both leave out the arrays, unless asked."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..hrv.measures import MEASURES
from .parts import PARTS, WINDOW_PARTS
from .result import Analysis

_FIRST_MEASURES = 16
# The same columns whatever the input gives, so that rows of different files stack.
COLUMNS = {
    "cleaning": ("method", "intervals", "kept", "coverage_percent"),
    "hrv": tuple(MEASURES)[:_FIRST_MEASURES],
    "stress": ("percent", "band"),
    "pss10": ("score",),
    "natural_time": ("intervals", "outliers", "lambda7", "lambda49", "sigma_delta_s7", "n3"),
    "agreement": ("pairs", "bias_ms", "sd_ms", "lower_limit_ms", "upper_limit_ms", "correlation"),
    "pat": ("median_ms",),
    "pressure": ("systolic.median", "diastolic.median"),
    "frequencies": ("if1.median", "if2.median"),
    "pulse_wave": ("mean_period_s", "augmentation.index_percent"),
}
# These stand after `reasons`, so that no column of an earlier release moves.
LATER_COLUMNS: dict[str, type] = {
    **{f"hrv.{name}": float for name in tuple(MEASURES)[_FIRST_MEASURES:]},
    "hrv.caution": str,
    "rhythm.irregular": bool,
    "rhythm.irregular_percent": float,
    "stress.applies": bool,
    "pat.landmark": str,
    "oximetry.spo2_percent": float,
    "oximetry.calibrated": bool,
    "oximetry.ratio": float,
    "oximetry.perfusion_percent": float,
    "oximetry.coverage_percent": float,
}


def as_json(analysis: Analysis, arrays: bool = False) -> dict[str, Any]:
    """Give the object of `analyze --json`, in JSON's own types."""
    windows = [_stretch(window, WINDOW_PARTS) for window in analysis.windows]
    return {
        **_origin(analysis),
        "protocol_s": analysis.protocol_s,
        **_stretch(analysis, tuple(PARTS), arrays),
        "notes": list(analysis.notes),
        "windows": windows,
    }


def as_row(analysis: Analysis) -> dict[str, Any]:
    """Give the main figures of an analysis, or of one of its windows, under dotted names."""
    form = _stretch(analysis, tuple(PARTS))
    row = {**_origin(analysis), "start_s": form["start_s"], "end_s": form["end_s"]}
    for part, names in COLUMNS.items():
        row |= {f"{part}.{name}": lookup(form[part], name) for name in names}
    reasons = (f"{part}: {why}" for part, why in analysis.reasons.items() if part in COLUMNS)
    later = {name: lookup(form, name) for name in LATER_COLUMNS}
    return {**row, "reasons": " ".join(reasons), **later}


def lookup(form: Any, dotted_name: str) -> Any:
    """Follow a dotted name into an analysis as JSON; None if any step is missing."""
    for name in dotted_name.split("."):
        form = form.get(name) if isinstance(form, dict) else None
    return form


def _origin(analysis: Analysis) -> dict[str, Any]:
    channel = analysis.channel
    return {
        "name": analysis.name,
        "channel": channel.name if channel else None,
        "signal": channel.signal if channel else "intervals",
        "fs_hz": float(channel.fs_hz) if channel else None,
    }


def _stretch(analysis: Analysis, parts: tuple[str, ...], arrays: bool = False) -> dict[str, Any]:
    cleaned = analysis.cleaned
    return {
        "start_s": float(cleaned.start_s),
        "end_s": float(cleaned.end_s),
        "cleaning": {
            "method": cleaned.method,
            "intervals": len(cleaned.raw_s),
            "kept": int(cleaned.kept.sum()),
            "rejected": cleaned.rejected,
            "coverage_percent": cleaned.coverage_percent,
        },
        "unusable": [_figures(each._asdict(), arrays) for each in analysis.unusable],
        **{part: _figures(getattr(analysis, part), arrays) for part in parts},
        "reasons": dict(analysis.reasons),
    }


def _figures(value: Any, arrays: bool) -> Any:
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        kept = (item for item in value.items() if arrays or not isinstance(item[1], np.ndarray))
        return {str(name): _figures(item, arrays) for name, item in kept}
    if isinstance(value, tuple | list | np.ndarray):
        return [_figures(item, arrays) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
