"""An analysis as JSON and as one flat row. Both leave out the arrays, unless asked."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..hrv.measures import MEASURES
from .parts import PARTS, WINDOW_PARTS
from .result import Analysis

# The same columns whatever the input gives, so that rows of different files stack.
COLUMNS = {
    "cleaning": ("method", "intervals", "kept", "coverage_percent"),
    "hrv": tuple(MEASURES),
    "stress": ("percent", "band"),
    "pss10": ("score",),
    "natural_time": ("intervals", "outliers", "lambda7", "lambda49", "sigma_delta_s7", "n3"),
    "agreement": ("pairs", "bias_ms", "sd_ms", "lower_limit_ms", "upper_limit_ms", "correlation"),
    "pat": ("median_ms",),
    "pressure": ("systolic.median", "diastolic.median"),
    "frequencies": ("if1.median", "if2.median"),
    "pulse_wave": ("mean_period_s", "augmentation.index_percent"),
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
        row |= {f"{part}.{name}": _lookup(form[part], name) for name in names}
    reasons = (f"{part}: {why}" for part, why in analysis.reasons.items() if part in COLUMNS)
    return {**row, "reasons": " ".join(reasons)}


def _lookup(form: Any, dotted_name: str) -> Any:
    for name in dotted_name.split("."):
        form = (form or {}).get(name)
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
