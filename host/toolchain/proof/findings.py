"""What one pass over a kernel found."""

import ast
from dataclasses import dataclass, field
from typing import Literal

from .values import Place, Span

Kind = Literal["overflow", "index", "division", "shift", "unset", "count", "invariant"]


@dataclass(frozen=True)
class Alarm:
    """Something that could not be ruled out, with the span of the value in question."""

    kind: Kind
    line: int
    text: str
    span: Span | None


@dataclass
class Findings:
    """A pass from a head that later turns out too small is thrown away with its findings."""

    alarms: dict[tuple[Kind, int, str], Span | None] = field(default_factory=dict)
    written: dict[Place, Span] = field(default_factory=dict)
    resting: dict[Place, Span] = field(default_factory=dict)
    """A guess at the levels where leaky updates come to rest."""
    plain: dict[Place, Span] = field(default_factory=dict)
    """What all other updates write."""

    def alarm(self, kind: Kind, node: ast.AST, span: Span | None = None) -> None:
        """Note that a check may fail."""
        text = ast.unparse(node).splitlines()[0]
        self.add_alarm((kind, getattr(node, "lineno", 1), text), span)

    def add_alarm(self, key: tuple[Kind, int, str], span: Span | None) -> None:
        """Note an alarm by its kind, line and text."""
        old = self.alarms.get(key)
        self.alarms[key] = span.hull(old) if span and old else span

    def listed_alarms(self) -> list[Alarm]:
        """Give the alarms in the order in which they were first raised."""
        return [Alarm(*key, span) for key, span in self.alarms.items()]

    def write(self, place: Place, span: Span, resting: Span | None = None) -> None:
        """Note what a place is given."""
        note(self.written, place, span)
        note(self.resting if resting else self.plain, place, resting or span)

    def absorb(self, other: "Findings") -> None:
        """Add the findings of an inner loop."""
        for key, span in other.alarms.items():
            self.add_alarm(key, span)
        for table in ("written", "resting", "plain"):
            for place, span in getattr(other, table).items():
                note(getattr(self, table), place, span)


def note(table: dict, place: object, span: Span) -> None:
    """Stretch a table's entry to hold a span."""
    old = table.get(place)
    table[place] = span if old is None else old.hull(span)


def by_variable(*tables: dict[Place, Span]) -> dict[str | int, Span]:
    """Spread the entries for runs of state words over the words."""
    spread: dict[str | int, Span] = {}
    for place, span in (entry for table in tables for entry in table.items()):
        for variable in [place] if isinstance(place, str) else place:
            note(spread, variable, span)
    return spread
