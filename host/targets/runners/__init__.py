"""A module a simulated target: `start(bench, board, firmware, image)` and `DEFAULT_BOARD`."""
