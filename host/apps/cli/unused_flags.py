"""A flag that cannot apply draws a warning. Refuse it instead where a verdict would be false."""

from .output import warn


def warn_unused(flags: dict[str, object], unused: object, where: str) -> None:
    """Warn of each flag that has a value, if `unused`. `where` is such as "without --html"."""
    for flag, value in flags.items():
        if unused and value:
            warn(f"{flag} has no effect {where}.")
