"""One HTML page that needs nothing beside it. All text passes through the template's escaping."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from typing import Literal, NamedTuple

from bokeh.embed import json_item
from bokeh.resources import Resources
from jinja2 import Environment, StrictUndefined

from .plots.frame import Plot
from .saving import SIGNATURE
from .sections.layout import MISSING, Section

MOST_ROWS = 300
_NUMBER = re.compile(r"-?\d.*|-( .*)?|exact|absent|none")


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    colour: str = ""


@dataclass(frozen=True)
class Verdict:
    """What a reader sees first."""

    tone: Literal["good", "doubtful", "bad", "neutral"]
    headline: str
    detail: str
    tiles: Sequence[Tile] = ()
    notes: Sequence[str] = ()


class Step(NamedTuple):
    """One stage of a chain, and what its check found."""

    name: str
    state: Literal["equal", "differs", "unchecked"]


@dataclass(frozen=True)
class Card:
    """One topic: its plots across the top or side by side, and then its sections."""

    title: str
    plots: Sequence[Plot] = ()
    sections: Sequence[Section] = ()
    steps: Sequence[Step] = ()

    @property
    def absent(self) -> bool:
        """Whether it holds only reasons."""
        has_figures = any(
            section.rows or section.colour or section.notes for section in self.sections
        )
        return not (self.plots or self.steps or has_figures)


def missing(title: str, reason: str) -> Card:
    """Make the card of a topic that the input cannot give."""
    return Card(title, sections=[Section(title, text=reason)])


def render(command: str, subject: str, verdict: Verdict, cards: Sequence[Card]) -> str:
    """Give the page. The cards that hold only reasons are gathered at its end."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"bokeh": json_item, "numeric_columns": _numeric_columns}
    # BokehJS resolves a model's id where it first meets it, so keys must keep their order.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return SIGNATURE + environment.from_string(_asset("report.html")).render(
        command=command,
        subject=subject,
        verdict=verdict,
        tiles=[tile for tile in verdict.tiles if tile.value != MISSING],
        cards=[card for card in cards if not card.absent],
        reasons=[section for card in cards if card.absent for section in card.sections],
        most_rows=MOST_ROWS,
        version=version("dicrotic"),
        style=_asset("report.css"),
        scripts=[*_bokeh_scripts(cards), _asset("report.js")],
    )


def _bokeh_scripts(cards: Sequence[Card]) -> list[str]:
    if not any(card.plots for card in cards):
        return []
    scripts: list[str] = Resources("inline", components=["bokeh"], log_level="warn").js_raw
    return scripts


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text("utf-8")


def _numeric_columns(section: Section) -> list[bool]:
    """Say which columns are set flush right: those after the first that hold only figures."""
    return [
        index > 0 and all(_NUMBER.fullmatch(str(cell)) for cell in column)
        for index, column in enumerate(zip(*section.rows, strict=True))
    ]
