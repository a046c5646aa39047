"""SpO2 and perfusion."""

from .....analysis import Analysis
from ..layout import Section, Sections, figure


def readings(analysis: Analysis) -> Sections:
    """Give the medians, never without their caution, and a fitted curve ready to paste."""
    if found := analysis.oximetry:
        rows = (
            ("SpO2", figure(found.spo2_percent), "%" if found.calibrated else "%, uncalibrated"),
            ("R", figure(found.ratio, 3), ""),
            ("Perfusion", figure(found.perfusion_percent, 2), "%"),
            ("Coverage", figure(found.coverage_percent, 0), f"%, in {found.readings} readings"),
        )
        yield Section("Oximetry", rows, notes=[found.caution])
    if fit := analysis.spo2_fit:
        span = f"{fit.lowest_percent:g} to {fit.highest_percent:g}"
        fitted = (
            ("Shape", fit.shape, f"from {fit.pairs} readings"),
            ("Reference range", span, "%"),
            ("RMS error", figure(fit.rms_error_percent), "points, on those same readings"),
        )
        terms = ",".join(f"{term:g}" for term in fit.terms)
        yield Section("Fitted calibration", fitted, notes=[f"To reuse: --spo2-calibration {terms}"])
