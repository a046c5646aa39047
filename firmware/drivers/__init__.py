"""Sensor drivers. Each takes its bus as an argument and allocates only when it is made."""
