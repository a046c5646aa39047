"""The not-a-knot cubic spline, equal to SciPy's, whose import is too slow for `analyze`."""

import numpy as np

from ..arrays import Floats
from .series_loops import solve_tridiagonal


def cubic_spline(knots: Floats, values: Floats, points: Floats) -> Floats:
    """Interpolate through four or more rising knots."""
    widths = np.diff(knots)
    chords = np.diff(values) / widths
    slopes = _slopes(widths, chords)
    cubic = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
    square = (chords - slopes[:-1]) / widths - cubic
    piece = np.searchsorted(knots[1:-1], points, side="right")
    past = points - knots[piece]
    bend = square[piece] + past * (cubic / widths)[piece]
    return values[piece] + past * (slopes[piece] + past * bend)


def _slopes(widths: Floats, chords: Floats) -> Floats:
    """Make the second derivative continuous, and the third too at the outer pair of inner knots."""
    spans = widths[:-1] + widths[1:]
    inner = 3 * (widths[1:] * chords[:-1] + widths[:-1] * chords[1:])
    slopes = np.hstack((_end(widths, chords), inner, _end(widths[::-1], chords[::-1])))
    solve_tridiagonal(
        np.append(widths[1:], spans[-1]),
        np.hstack((widths[1], 2 * spans, widths[-2])),
        np.append(spans[0], widths[:-1]),
        slopes,
    )
    return slopes


def _end(widths: Floats, chords: Floats) -> float:
    outer, inner = widths[:2]
    return ((3 * outer + 2 * inner) * inner * chords[0] + outer**2 * chords[1]) / (outer + inner)
