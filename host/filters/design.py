"""From a band and a rate to the parameters of a kernel, with what quantising cost."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..firmware.chains.stage import Stage
from .band import Band, check_range
from .sections import quantise_sections
from .taps import quantise_taps

_QUANTISERS = {"biquad": quantise_sections, "fir": quantise_taps}
_MOST_INPUT_BITS = 24


@dataclass(frozen=True)
class FilterDesign:
    """A filter that is stable, and cannot overflow for any input of `input_bits`."""

    kernel: str
    params: tuple[tuple[int, ...], ...]
    """The parameters of each stage, in the order that they run."""
    shape: str
    order: int
    coefficient_bits: int
    input_bits: int
    corner_gains_db: tuple[float, ...]
    response_error_db: float
    """The largest change of gain that quantising makes, within 3 dB of the peak."""
    response_error_percent: float
    """The largest change of the complex response at any frequency, against the peak gain."""
    stable: bool
    pole_radius: float
    worst_case: int
    """No input gives a larger section output (biquad) or sum (FIR)."""
    limit: int
    headroom_bits: float
    rounding_error_lsb: float
    """No output lies further than this from that of the float twins."""

    def stages(self, name: str = "filter") -> list[Stage]:
        """Give the stages for a chain, numbered from 1."""
        return [Stage(f"{name}{i}", self.kernel, each) for i, each in enumerate(self.params, 1)]


def design_filter(
    fs_hz: float,
    low_hz: float | None = None,
    high_hz: float | None = None,
    *,
    stop: bool = False,
    kind: Literal["biquad", "fir"] = "biquad",
    order: int | None = None,
    coefficient_bits: int | None = None,
    input_bits: int = 18,
) -> FilterDesign:
    """Design a filter that keeps `low_hz` to `high_hz`, or with `stop` removes them.

    Inputs may have either sign and a magnitude of `input_bits`. A design that is unstable or
    could overflow raises `InputError`.
    """
    if kind not in _QUANTISERS:
        raise InputError(f"There is no kind of filter {kind!r}; choose biquad or fir.")
    check_range("The number of input bits", input_bits, 1, _MOST_INPUT_BITS)
    band = Band(fs_hz, low_hz, high_hz, stop)
    made = _QUANTISERS[kind](band, order, coefficient_bits, 2**input_bits - 1)
    headroom_bits = math.log2(made.limit / made.worst_case)
    if headroom_bits < 0:
        excess = math.ceil(-headroom_bits)
        raise InputError(
            f"This filter could overflow: {input_bits}-bit input can reach {made.worst_case}, "
            f"and the limit is {made.limit}; lower --input-bits"
            f"{' or --coefficient-bits' if kind == 'fir' else ''} by {excess}."
        )
    ideal, actual = np.abs(made.ideal), np.abs(made.actual)
    passed = ideal >= ideal.max() / math.sqrt(2)
    with np.errstate(divide="ignore"):
        errors_db = 20 * np.log10(actual[passed] / ideal[passed])
        corner_gains_db = 20 * np.log10(np.interp(band.corners_hz, band.grid_hz, actual))
    return FilterDesign(
        kernel=kind,
        params=made.params,
        shape=band.shape,
        order=made.order,
        coefficient_bits=made.coefficient_bits,
        input_bits=input_bits,
        corner_gains_db=tuple(corner_gains_db.tolist()),
        response_error_db=float(np.abs(errors_db).max()),
        response_error_percent=float(100 * np.abs(made.actual - made.ideal).max() / ideal.max()),
        stable=made.pole_radius < 1,
        pole_radius=made.pole_radius,
        worst_case=made.worst_case,
        limit=made.limit,
        headroom_bits=headroom_bits,
        rounding_error_lsb=made.rounding_error_lsb,
    )
