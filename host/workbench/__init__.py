"""Try a kernel of your own in real MicroPython."""

from .kernel_check import KernelCheck, check_kernel

__all__ = ["KernelCheck", "check_kernel"]
