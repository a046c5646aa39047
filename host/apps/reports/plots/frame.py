"""An empty plot in the reports' style, and what stands round it on the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bokeh import models, plotting

from . import colours

Figure = Any

_FONT = "system-ui, Helvetica, Arial, sans-serif"
_CLOCK = """
const pad = (text) => text.replace(/^\\d(?!\\d)/, "0$&");
const ms = Math.round(Math.abs(tick) * 1000), minutes = Math.floor(ms / 60000);
const seconds = pad(String((ms % 60000) / 1000)), hours = Math.floor(minutes / 60);
if (ticks.every((each) => each % 3600 === 0)) return `${hours} h`;
return hours ? `${hours}:${pad(String(minutes % 60))}:${seconds}` : `${minutes}:${seconds}`;
"""


class Key(NamedTuple):
    """An entry of a legend."""

    name: str
    colour: str
    mark: str = "●"


@dataclass(frozen=True)
class Plot:
    """A figure with its title, legend and note, which the page sets as text that can wrap."""

    title: str
    figure: Figure
    keys: Sequence[Key] = ()
    note: str = ""
    wide: bool = False
    scrolls: bool = False
    """Whether a slider moves it along its x axis."""


def new_figure(
    x_label: str = "", y_label: str = "", height: int = 300, drag: str = "box_zoom", **settings: Any
) -> Figure:
    """Make a figure that fills the width it is given."""
    figure = plotting.figure(
        height=height,
        sizing_mode="stretch_width",
        x_axis_label=x_label or None,
        y_axis_label=y_label or None,
        tools=f"{drag},reset,save",
        toolbar_location="above",
        toolbar_inner=True,
        background_fill_color=colours.CARD,
        border_fill_color=colours.CARD,
        outline_line_color=None,
        min_border_right=14,
        **settings,
    )
    figure.toolbar.update(logo=None, autohide=True)
    figure.grid.grid_line_color = colours.RULE
    for axis in figure.axis:
        if isinstance(axis.formatter, models.BasicTickFormatter):
            axis.formatter.power_limit_high = 9  # A sensor's counts read best in full.
        axis.update(
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_label_standoff=2,
            major_label_text_color=colours.MUTED,
            major_label_text_font=_FONT,
            axis_label_text_color=colours.MUTED,
            axis_label_text_font=_FONT,
            axis_label_text_font_size="12px",
            axis_label_text_font_style="normal",
        )
    return figure


def time_figure(
    span_s: tuple[float, float], y_label: str = "", height: int = 220, drag: str = "xbox_zoom"
) -> Figure:
    """Make a figure whose x axis is in seconds and reads as a clock."""
    span_s = (span_s[0], max(span_s[1], span_s[0] + 0.1))
    view = models.Range1d(*span_s, bounds=span_s)
    figure = new_figure("", y_label, height, drag, x_range=view, min_border_left=58)
    steps = (
        models.AdaptiveTicker(max_interval=0.5),
        models.AdaptiveTicker(
            base=60, mantissas=[1, 2, 5, 10, 30], min_interval=1, max_interval=1800
        ),
        models.AdaptiveTicker(base=3600, mantissas=[1, 2, 4, 6, 12, 24, 48], min_interval=3600),
    )
    figure.xaxis.ticker = models.CompositeTicker(tickers=list(steps), desired_num_ticks=5)
    figure.xaxis.formatter = models.CustomJSTickFormatter(code=_CLOCK)
    return figure


def write(figure: Figure, x: Any, y: Any, texts: Any, colour: str, **settings: Any) -> None:
    """Set centred words at points of a figure."""
    style = {"text_font": {"value": _FONT}, "text_font_size": "12px", "text_align": "center"}
    figure.text(x=x, y=y, text=texts, text_color=colour, **style | settings)


def shade(figure: Figure, starts: Any, ends: Any, colour: str, alpha: float = 0.12) -> None:
    """Tint stretches of the x axis, under everything else."""
    figure.vstrip(
        x0=starts, x1=ends, fill_color=colour, fill_alpha=alpha, line_color=None, level="underlay"
    )


def add_hints(figure: Figure, renderer: Any, hints: dict[str, str]) -> None:
    """Show these labelled fields when the pointer is over one of a renderer's marks."""
    tool = models.HoverTool(renderers=[renderer], tooltips=list(hints.items()), visible=False)
    figure.add_tools(tool)
