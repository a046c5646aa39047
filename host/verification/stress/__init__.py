"""Stress vectors: signals found by search, which drive a chain's kernels down their rare paths."""
