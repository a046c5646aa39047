"""PPG intervals against ECG intervals."""

from .....analysis import Analysis
from ..layout import Section, Sections, figure

TITLE = "PPG minus ECG intervals (Bland-Altman)"


def limits(analysis: Analysis) -> Sections:
    """Give the bias and the limits of agreement."""
    found = analysis.agreement
    if found is None:
        return
    limits = f"{found.lower_limit_ms:.2f} to {found.upper_limit_ms:.2f}"
    rows = (
        ("Pairs", found.pairs, ""),
        ("Bias", figure(found.bias_ms, 2), "ms"),
        ("SD", figure(found.sd_ms, 2), "ms"),
        ("95 % limits", limits, "ms"),
        ("Correlation", figure(found.correlation, 3), ""),
    )
    yield Section(TITLE, rows)
