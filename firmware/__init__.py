"""What runs on the board. Only MicroPython's own modules and relative imports."""
