"""Run the machine code that mpy-cross makes of the kernels and the codec, with no image."""
