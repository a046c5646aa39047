"""HRV, stress and norms."""

from .....analysis import Analysis
from .....hrv import SpectrumSettings
from .....hrv.measures import MEASURES
from ..layout import MISSING, Section, Sections, figure


def measures(analysis: Analysis) -> Sections:
    """Give the measures that there are."""
    found = analysis.hrv
    if found is None:
        return
    rows = [
        (label, figure(getattr(found, name), 3 if unit == "Hz" else 2), unit)
        for name, (label, unit) in MEASURES.items()
        if name not in found.reasons
    ]
    notes = [_describe(found.spectrum.settings)] if len(found.spectrum.density) else []
    title = "Heart rate" if found.sdnn_ms is None else "Heart rate variability"
    yield Section(title, rows, notes=[*filter(None, [found.caution]), *notes])


def stress(analysis: Analysis) -> Sections:
    """Give the score, with its band and colour only where they apply, and the questionnaire's."""
    if score := analysis.stress:
        notes = [*filter(None, (score.caution, score.limits))]
        if score.applies:
            text = f"{score.percent:.1f} %, {score.band}"
            yield Section("Stress", text=text, colour=score.colour, notes=notes)
        else:
            yield Section("Stress", text=f"{score.percent:.1f} %. {score.reason}", notes=notes)
    elif analysis.protocol_s and analysis.hrv:
        yield Section("Stress", text=analysis.reasons["stress"])
    if pss10 := analysis.pss10:
        yield Section("PSS-10", [("Score", f"{pss10.score} of 40", f"{pss10.percent:.1f} %")])


def norms(analysis: Analysis) -> Sections:
    """Give each measure beside its group's mean."""
    if analysis.norms is None:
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
