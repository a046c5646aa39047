"""A flag that cannot apply draws a warning. Refuse it instead where a verdict would be false."""

from collections.abc import Mapping

from .output import warn


def warn_unused(flags: Mapping[str, object], unused: object, where: str) -> None:
    """Warn of each flag that has a value, if `unused`. `where` is such as "without --html"."""
    for flag, value in flags.items():
        if unused and value:
            warn(f"{flag} has no effect {where}.")
