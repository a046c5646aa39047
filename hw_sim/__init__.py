"""The simulated bench: a subject, sensors, a bus, faults and the targets that run firmware."""
