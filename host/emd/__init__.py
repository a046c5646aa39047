"""Empirical mode decomposition, plain and as a complementary ensemble."""

from ..type_checks import explain_wrong_types
from .decomposition import Decomposition, EnsembleSettings, eemd, emd

__all__ = ["Decomposition", "EnsembleSettings", "eemd", "emd"]

explain_wrong_types(__name__)
