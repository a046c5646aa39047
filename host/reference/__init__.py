"""The float64 twin of each kernel: the same algorithm and scale, with nothing rounded.

The module named after a kernel holds a function of that name. It takes a whole signal, then the
side signal if the kernel has one, then the kernel's parameters.
"""
