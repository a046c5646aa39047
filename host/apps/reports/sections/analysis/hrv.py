"""HRV, stress and norms."""

from collections.abc import Sequence

from .....analysis import Analysis
from .....hrv import Hrv, SpectrumSettings
from .....hrv.measures import MEASURES
from ..layout import MISSING, Section, Sections, figure

_NONLINEAR = ("dfa_alpha1", "dfa_alpha2", "sample_entropy")


def measures(analysis: Analysis) -> Sections:
    """Give the measures that there are."""
    found = analysis.hrv
    if found is None:
        return
    spectral = [name for name in MEASURES if name.startswith(("vlf", "lf", "hf", "total"))]
    in_time = [name for name in MEASURES if name not in (*spectral, *_NONLINEAR)]
    title = "Heart rate" if found.sdnn_ms is None else "Heart rate variability"
    yield Section(title, _rows(found, in_time), notes=[*filter(None, [found.caution])])
    if rows := _rows(found, spectral):
        yield Section("HRV by frequency", rows, notes=[_describe(found.spectrum.settings)])
    if rows := _rows(found, _NONLINEAR):
        yield Section("Nonlinear HRV", rows)


def _rows(found: Hrv, names: Sequence[str]) -> list[tuple[str, str, str]]:
    return [
        (label, figure(getattr(found, name), 3 if unit == "Hz" else 2), unit)
        for name, (label, unit) in MEASURES.items()
        if name in names and name not in found.reasons
    ]


def stress(analysis: Analysis) -> Sections:
    """Give the score, with its band and colour only where they apply, and the questionnaire's."""
    if score := analysis.stress:
        notes = [*filter(None, (score.caution, score.limits))]
        if score.applies:
            text = f"{score.percent:.1f} %, {score.band}"
            yield Section("Stress", text=text, colour=score.colour, notes=notes)
        else:
            text = f"{score.percent:.1f} %, with no band. {score.reason}"
            yield Section("Stress", text=text, notes=notes)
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
