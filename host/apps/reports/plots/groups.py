"""Beats sorted into kinds, each with its look."""

from typing import NamedTuple

from ....arrays import Flags
from . import colours
from .frame import Key


class Group(NamedTuple):
    """The beats of one kind. In a list of groups, the first holds the ordinary ones."""

    name: str
    members: Flags
    colour: str
    marker: str = "circle"

    @property
    def key(self) -> Key:
        """Its entry in a legend."""
        return Key(self.name, self.colour, "✕" if self.marker == "x" else "●")


def sifted(passed: Flags, names: tuple[str, str] = ("kept", "rejected")) -> list[Group]:
    """Split beats into those that passed a test and the rest."""
    return [Group(names[0], passed, colours.ACCENT), Group(names[1], ~passed, colours.BAD, "x")]


def keys(groups: list[Group]) -> list[Key]:
    """Make the legend of the groups that have members."""
    return [group.key for group in groups if group.members.any()]
