"""What the input could not give, in one line."""

from .....analysis import Analysis
from .....hrv.measures import MEASURES
from ..layout import Section, Sections

_MOST_MEASURES_NAMED = 3
_TITLES = {
    "hrv": "HRV",
    "rhythm": "rhythm",
    "stress": "stress",
    "norms": "norms",
    "natural_time": "natural time",
    "natural_time_extremes": "extremes of ΔS",
    "natural_time_blocks": "blocks",
    "oximetry": "SpO2",
    "agreement": "PPG against ECG",
    "pat": "arrival time",
    "pressure": "pressure",
    "frequencies": "instantaneous frequency",
    "pulse_wave": "pulse wave",
}


def reasons(analysis: Analysis) -> dict[str, str]:
    """Give the reason for each missing measure and part, by its title."""
    found: dict[str, str] = {}
    if hrv := analysis.hrv:
        # Without SDNN the series is too short for nearly every measure, so one entry does.
        titles = {name: MEASURES[name][0] for name in hrv.reasons}
        titles = {"sdnn_ms": "HRV"} if hrv.sdnn_ms is None else titles
        found |= {title: hrv.reasons[name] for name, title in titles.items()}
    found |= {_TITLES[part]: why for part, why in analysis.reasons.items() if part in _TITLES}
    if wave := analysis.pulse_wave:
        titles = {"augmentation": "augmentation index", "central": "central pressure"}
        found |= {titles[name]: why for name, why in wave.reasons.items()}
    return found


def line(analysis: Analysis) -> Sections:
    """Name all that is missing. A reason is spelled out only if it is a fault to look into."""
    told = {analysis.reasons.get("hrv"), analysis.protocol_s and analysis.reasons.get("stress")}
    found = reasons(analysis)
    lacking = [title for title, _ in MEASURES.values() if title in found]
    names = []
    if len(lacking) > _MOST_MEASURES_NAMED:
        names.append(f"{len(lacking)} more HRV measures")
        found = {title: why for title, why in found.items() if title not in lacking}
    for title, why in found.items():
        lacks_input = why.startswith("Needs") or any(why.endswith(it) for it in told if it)
        names.append(title if lacks_input else f"{title} ({why.rstrip('.')})")
        told.add(why)
    if names:
        yield Section("", text=f"Not given by this input: {', '.join(names)}. --json says why.")
