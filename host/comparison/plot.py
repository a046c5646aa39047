"""The sweep as a Bokeh page that needs no network."""

from typing import Any

from ..errors import import_extra
from .sweep import AXIS_TITLES, LEAST_SHARED_PERCENT, MOST_JITTER_MS, Sweep, SweepAxis

_HOLDS, _BREAKS, _GUIDE = "#0072b2", "#d55e00", "#777777"
# A field of `BeatDistance`, its title, and the limit drawn across it.
_ROWS = (
    ("shared_percent", "Beats shared with float, %", LEAST_SHARED_PERCENT),
    ("jitter_ms", "Timing jitter, ms", MOST_JITTER_MS),
)


def sweep_page(sweep: Sweep, title: str) -> str:
    """Give the whole HTML page."""
    models = import_extra("bokeh.models", "plots")
    heading = models.Div(text=title, render_as_text=True, disable_math=True)
    heading.styles = {"font-size": "1.5em"}
    key = models.Div(text="Blue holds and orange breaks. A cross marks a filter that was refused.")
    page = models.Column(heading, key, sweep_layout(sweep), sizing_mode="stretch_width")
    html: str = import_extra("bokeh.embed", "plots").file_html(page, "inline", title)
    return html


def sweep_layout(sweep: Sweep) -> Any:
    """Give the grid of plots, a column for each setting."""
    grid = [[_panel(name, axis, *row) for name, axis in sweep.axes.items()] for row in _ROWS]
    layouts = import_extra("bokeh.layouts", "plots")
    return layouts.gridplot(grid, sizing_mode="stretch_width", toolbar_options={"logo": None})


def _panel(name: str, axis: SweepAxis, field: str, title: str, limit: float) -> Any:
    panel = import_extra("bokeh.plotting", "plots").figure(
        height=300,
        x_axis_label=AXIS_TITLES[name],
        y_axis_label=title,
        x_range=[str(point.value) for point in reversed(axis.points)],
        tools="save",
    )
    ran = [point for point in axis.points if point.beats]
    data = {
        "x": [str(point.value) for point in ran],
        "y": [getattr(point.beats, field) for point in ran],
        "colour": [_HOLDS if point.holds else _BREAKS for point in ran],
    }
    panel.hspan(y=[limit], line_color=_GUIDE, line_dash="dashed")
    panel.line("x", "y", source=data, color=_GUIDE)
    dots = panel.scatter("x", "y", source=data, color="colour", size=9)
    refused = [str(point.value) for point in axis.points if point.problem]
    panel.scatter(refused, [limit] * len(refused), marker="x", color=_BREAKS, size=12, line_width=2)
    hints = [(AXIS_TITLES[name], "@x"), (title, "@y{0.00}")]
    panel.add_tools(
        import_extra("bokeh.models", "plots").HoverTool(renderers=[dots], tooltips=hints)
    )
    return panel
