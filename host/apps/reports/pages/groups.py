"""The page of `dicrotic groups`."""

from collections.abc import Sequence

from ....analysis import GroupComparison
from ....analysis.group_values import Group
from ..page import Card, Verdict, render
from ..plots.variability import roc_plot
from ..sections.groups import sections


def groups_page(key: str, members: Sequence[Group], found: GroupComparison) -> str:
    """Give the HTML of a comparison of two groups."""
    first, second = members
    verdict = Verdict(
        "neutral",
        f"AUC {found.roc.auc:.3f} for {key}",
        f"The median is {found.first.median:.4g} in {first.name} and {found.second.median:.4g} in "
        f"{second.name}; Mann-Whitney p = {found.mann_whitney.p or 1:.3g}.",
        notes=[*first.notes, *second.notes],
    )
    card = Card("Groups", [roc_plot(found.roc)], [*sections(key, members, found)])
    return render("groups", f"{first.name} against {second.name}", verdict, [card])
