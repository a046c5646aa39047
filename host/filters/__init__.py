"""Design filters for the `biquad` and `fir` kernels."""

from ..type_checks import explain_wrong_types
from .design import FilterDesign, design_filter

__all__ = ["FilterDesign", "design_filter"]

explain_wrong_types(__name__)
