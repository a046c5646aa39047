"""Two groups compared on one measure."""

from collections.abc import Sequence

from ....analysis import GroupComparison
from ....analysis.group_values import Group
from .layout import MISSING, Section, Sections, figure


def sections(key: str, members: Sequence[Group], found: GroupComparison) -> Sections:
    """Give each group's figures, the tests, and the best threshold."""
    summaries = [
        (group.name, each.count, *(f"{it:.4g}" for it in (each.mean, each.sd, each.median)))
        for group, each in zip(members, (found.first, found.second), strict=True)
    ]
    yield Section(key, summaries, ("Group", "Count", "Mean", "SD", "Median"))
    named = {
        "Welch's t": found.welch,
        "Pooled t": found.student,
        "Mann-Whitney U": found.mann_whitney,
    }
    tests = [
        (name, figure(it.statistic, 3), figure(it.df), MISSING if it.p is None else f"{it.p:.3g}")
        for name, it in named.items()
    ]
    yield Section("Two-sided tests", tests, ("Test", "Statistic", "df", "p"))
    roc = found.roc
    side = "above" if roc.second_is_higher else "below"
    rows = (
        ("Area under the curve", figure(roc.auc, 3), ""),
        ("Best threshold", f"{roc.threshold:.4g}", f"{members[1].name} {side} it"),
        ("Sensitivity", figure(roc.sensitivity_percent), "%"),
        ("Specificity", figure(roc.specificity_percent), "%"),
    )
    yield Section("ROC", rows, notes=[found.caution])
