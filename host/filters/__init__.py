"""Design filters for the `biquad` and `fir` kernels."""

from .design import FilterDesign, design_filter

__all__ = ["FilterDesign", "design_filter"]
