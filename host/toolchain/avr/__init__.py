"""From MicroPython kernels to C, and from C to an ATmega's flash. See docs/atmega.md."""
