"""How recordings and results show themselves: in a prompt, in a notebook and as a data frame.

pandas and Matplotlib are loaded only when a frame or a plot is asked for.
"""

import dataclasses
import html
from collections.abc import Mapping
from typing import Any

import numpy as np

from .errors import InputError

Axes = Any
DataFrame = Any

_REPR_FIGURES = 6
_REPR_CHARACTERS = 40
_MOST_POINTS = 20_000
_PANEL_INCHES = (9, 2.4)


class Tabular:
    """Gives a dataclass a short `repr`, a table in Jupyter and `to_frame()`.

    By default all three show the fields that hold one value. Override `_summary` to choose the
    figures, and `_columns` for a frame with a row for each beat or sample.
    """

    def __init_subclass__(cls) -> None:
        # @dataclass replaces an inherited repr, but not one that the class holds itself.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Tabular.__repr__  # type: ignore[method-assign]

    def _summary(self) -> Mapping[str, object]:
        """Give the figures by name. The first few that are not None make the `repr`."""
        return scalar_fields(self)

    def _columns(self) -> Mapping[str, Any]:
        return {name: [value] for name, value in self._summary().items()}

    def to_frame(self) -> DataFrame:
        """Give a pandas DataFrame. Column names carry their unit."""
        import pandas

        return pandas.DataFrame(dict(self._columns()))

    def __repr__(self) -> str:
        known = [item for item in self._summary().items() if item[1] is not None]
        figures = [f"{name}={_brief(value)}" for name, value in known[:_REPR_FIGURES]]
        more = ["..."] * (len(known) > _REPR_FIGURES)
        return f"{type(self).__name__}({', '.join(figures + more)})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{_html(name)}</th><td>{_html(value)}</td></tr>"
            for name, value in self._summary().items()
            if value is not None
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


class Plottable(Tabular):
    """Adds `plot()`. Implement `_draw`."""

    def _draw(self, axes: Axes) -> None:
        raise NotImplementedError

    def plot(self, ax: Axes = None) -> Axes:
        """Draw with Matplotlib, on `ax` or in a new figure, and return the axes."""
        if ax is not None and not hasattr(ax, "plot"):
            raise InputError(f"The ax of plot cannot be {type(ax).__name__}; pass Matplotlib axes.")
        axes = new_panels(1)[0] if ax is None else ax
        self._draw(axes)
        return axes


def scalar_fields(result: Any, prefix: str = "") -> dict[str, object]:
    """Give the fields that hold one value; those of a nested dataclass get dotted names."""
    found: dict[str, object] = {}
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        if value is None or np.isscalar(value):
            found[prefix + field.name] = value
        elif dataclasses.is_dataclass(value):
            found |= scalar_fields(value, f"{prefix}{field.name}.")
    return found


def new_panels(count: int, share_x: bool = True) -> list[Axes]:
    """Open a figure of panels, one above the other."""
    from matplotlib import pyplot

    size = (_PANEL_INCHES[0], 0.6 + _PANEL_INCHES[1] * count)
    _, panels = pyplot.subplots(
        count, sharex=share_x, squeeze=False, figsize=size, layout="constrained"
    )
    return list(panels[:, 0])


def draw_trace(axes: Axes, times_s: np.ndarray, values: np.ndarray, label: str) -> None:
    """Draw values against time. A long trace keeps the least and greatest value of each run."""
    if len(values) > _MOST_POINTS:
        firsts = np.arange(0, len(values), 2 * len(values) // _MOST_POINTS)
        extremes = (np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts))
        times_s, values = np.repeat(times_s[firsts], 2), np.column_stack(extremes).ravel()
    axes.plot(times_s, values, linewidth=0.8)
    axes.set_xlabel("Time, s")
    # A dollar sign in a user's channel name must not start a formula.
    axes.set_ylabel(label, parse_math=False)


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:.4g}"
    return str(value)


def _brief(value: object) -> str:
    text = _text(value)
    if len(text) > _REPR_CHARACTERS:
        text = text[: _REPR_CHARACTERS - 3] + "..."
    return repr(text) if isinstance(value, str) else text


def _html(value: object) -> str:
    return html.escape(_text(value)).replace("$", "<span>$</span>")
