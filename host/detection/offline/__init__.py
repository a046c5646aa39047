"""Detectors that need the whole signal, and so run only on the host.

The module `<signal>_<name>` holds `detect(samples, fs_hz)`, which gives beat positions in samples.
It sees one stretch without gaps, and a PPG whose pulse points up.
"""
