"""HRV, stress and norms."""

from .....analysis import Analysis
from .....hrv import SpectrumSettings
from .....hrv.measures import MEASURES
from ..layout import MISSING, Section, Sections, absence, figure


def measures(analysis: Analysis) -> Sections:
    """Give each measure, or the reason for its absence."""
    title = "Heart rate variability"
    found = analysis.hrv
    if found is None:
        yield from absence(analysis.reasons, "hrv", title)
        return
    rows = [
        (label, figure(getattr(found, name), 2), found.reasons.get(name, unit))
        for name, (label, unit) in MEASURES.items()
    ]
    notes = [_describe(found.spectrum.settings)] if len(found.spectrum.density) else []
    yield Section(title, rows, notes=notes)


def stress(analysis: Analysis) -> Sections:
    """Give the score in its colour, and the questionnaire's."""
    if score := analysis.stress:
        text = f"{score.percent:.1f} %, {score.band}"
        yield Section("Stress", text=text, colour=score.colour, notes=[score.limits])
    yield from absence(analysis.reasons, "stress", "Stress")
    if pss10 := analysis.pss10:
        yield Section("PSS-10", [("Score", f"{pss10.score} of 40", f"{pss10.percent:.1f} %")])


def norms(analysis: Analysis) -> Sections:
    """Give each measure beside its group's mean."""
    if analysis.norms is None:
        yield from absence(analysis.reasons, "norms", "Norms")
        return
    verdicts = {True: "below", False: "at or above", None: MISSING}
    rows = [
        (MEASURES[name][0], figure(each.value), figure(each.group_mean), verdicts[each.below])
        for name, each in analysis.norms.items()
    ]
    caution = "Not a medical device. A norm holds only for recordings of its own length and kind."
    yield Section("Norms", rows, ("Measure", "Value", "Group mean", "Verdict"), notes=[caution])


def _describe(settings: SpectrumSettings) -> str:
    bands = (f"{name.upper()} {low:g}-{high:g}" for name, (low, high) in settings.bands_hz.items())
    return (
        f"Spectrum: cubic spline at {settings.resample_hz:g} Hz, Welch with detrended Hann "
        f"segments of up to {settings.segment_s:g} s; {', '.join(bands)} Hz."
    )
