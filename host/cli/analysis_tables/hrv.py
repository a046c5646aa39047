"""HRV, stress and norms."""

from ...analysis import Analysis
from ...hrv import SpectrumSettings
from ...hrv.measures import MEASURES
from ..output import say
from .layout import MISSING, explain_absence, figure, footnote, section


def show_measures(analysis: Analysis) -> None:
    """Print each measure, or the reason for its absence."""
    title = "Heart rate variability"
    found = analysis.hrv
    if found is None:
        return explain_absence(analysis, "hrv", title)
    rows = (
        (label, figure(getattr(found, name), 2), found.reasons.get(name, unit))
        for name, (label, unit) in MEASURES.items()
    )
    section(title, rows)
    if len(found.spectrum.density):
        footnote(_describe(found.spectrum.settings))


def show_stress(analysis: Analysis) -> None:
    """Print the score in its colour, and the questionnaire's."""
    if stress := analysis.stress:
        say("")
        say("Stress", "bold")
        say(f" {stress.percent:.1f} %, {stress.band}", stress.colour)
        footnote(stress.limits)
    explain_absence(analysis, "stress", "Stress")
    if pss10 := analysis.pss10:
        section("PSS-10", [("Score", f"{pss10.score} of 40", f"{pss10.percent:.1f} %")])


def show_norms(analysis: Analysis) -> None:
    """Print each measure beside its group's mean."""
    if analysis.norms is None:
        return explain_absence(analysis, "norms", "Norms")
    verdicts = {True: "below", False: "at or above", None: MISSING}
    rows = (
        (MEASURES[name][0], figure(each.value), figure(each.group_mean), verdicts[each.below])
        for name, each in analysis.norms.items()
    )
    section("Norms", rows, ("Measure", "Value", "Group mean", "Verdict"))
    footnote("Not a medical device. A norm holds only for recordings of its own length and kind.")


def _describe(settings: SpectrumSettings) -> str:
    bands = (f"{name.upper()} {low:g}-{high:g}" for name, (low, high) in settings.bands_hz.items())
    return (
        f"Spectrum: cubic spline at {settings.resample_hz:g} Hz, Welch with detrended Hann "
        f"segments of up to {settings.segment_s:g} s; {', '.join(bands)} Hz."
    )
