"""SpO2 and perfusion, from any recording with raw red and infrared light."""

from ...errors import InputError
from ...oximetry import (
    Calibration,
    OximetryTrend,
    fit_calibration,
    light_channels,
    measure_oximetry,
)
from ..result import Analysis
from ..source import Source
from .unavailable import Unavailable, declining


def fitted_calibration(analysis: Analysis, source: Source) -> Calibration | None:
    """Fit the curve to a column of reference readings. A failure is an error, not a default."""
    name = source.options.spo2_reference
    if name is None:
        return None
    if light_channels(source.recording) is None:
        raise InputError("--spo2-reference calibrates red and IR light; give a file with both.")
    if name not in source.recording:
        names = ", ".join(each.name for each in source.recording)
        raise InputError(f"There is no column {name!r}; give --spo2-reference one of {names}.")
    reference = source.recording[name]
    return fit_calibration(_measured(analysis, source, None), reference.samples, reference.fs_hz)


@declining()
def readings(analysis: Analysis, source: Source) -> OximetryTrend:
    """Read the stretch through the fitted curve, the given one or the default."""
    trend = _measured(analysis, source, analysis.spo2_fit or source.options.spo2_calibration)
    if trend.reason:
        raise Unavailable(trend.reason)
    return trend


def _measured(
    analysis: Analysis, source: Source, calibration: Calibration | tuple[float, ...] | str | None
) -> OximetryTrend:
    pair = light_channels(source.recording)
    if pair is None:
        raise InputError("Needs a channel named red and one named IR.")
    red, ir = pair
    stretch = analysis.cleaned
    return measure_oximetry(
        red.samples,
        ir.samples,
        ir.fs_hz,
        calibration=calibration,
        start_s=stretch.start_s,
        end_s=stretch.end_s,
    )
