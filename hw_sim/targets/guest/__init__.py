"""MicroPython modules that stand in for a board's own inside the simulated interpreter."""
