"""Boards that speak other formats, in simulated time."""

import numpy as np

from dicrotic.hw_sim import Subject


def raw_counts(seconds, fs_hz=400):
    """Red and IR rows as a MAX30100 gives them at 14 bits."""
    red, ir = Subject(seed=1).reflectance(np.arange(round(seconds * fs_hz)) / fs_hz)
    rows = np.column_stack([red / red.mean() * 24_000, ir / ir.mean() * 31_000])
    return rows.astype("<u2") & 0xFFFC


class ScriptedPort:
    """Sends one of `items` each sample period, while started and outside `silence_s`."""

    def __init__(self, items, fs_hz, needs_start=False, silence_s=(0, 0), greeting=b""):
        self._items, self._fs_hz, self._silence_s = items, fs_hz, silence_s
        self._needs_start, self._greeting = needs_start, greeting
        self.started = not needs_start
        self._reads = 0

    def read(self):
        first = int(self.elapsed_s() * self._fs_hz)
        self._reads += 1
        greeting, self._greeting = self._greeting, b""
        if not self.started or self._silence_s[0] <= self.elapsed_s() < self._silence_s[1]:
            return b""
        return greeting + b"".join(self._items[first : int(self.elapsed_s() * self._fs_hz)])

    def write(self, data):
        for byte in data if self._needs_start else ():
            self.started = {ord("1"): True, ord("0"): False}.get(byte, self.started)

    def elapsed_s(self):
        return self._reads / 50

    def close(self):
        pass
