"""What fixed point costs: the integer chains against their float64 twins."""
