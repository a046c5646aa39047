"""Empirical mode decomposition, plain and as a complementary ensemble."""

from .decomposition import Decomposition, EnsembleSettings, eemd, emd

__all__ = ["Decomposition", "EnsembleSettings", "eemd", "emd"]
