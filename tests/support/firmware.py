"""Edited copies of the firmware, and plain profiles."""

import shutil
from dataclasses import replace

from dicrotic import boards
from support.data import ROOT


def edited_firmware(folder, path, old, new):
    """Copy firmware/ into `folder` with the first `old` of one file replaced."""
    copy = folder / "firmware"
    if not copy.exists():
        shutil.copytree(ROOT / "firmware", copy, ignore=shutil.ignore_patterns("__pycache__"))
    text = (copy / path).read_text()
    assert old in text, f"{path} no longer holds {old!r}"
    (copy / path).write_text(text.replace(old, new, 1))
    return copy


def plain_board(ecg=True, **ppg):
    """The Pico with detectors only, and any changes to its PPG table."""
    pico = boards.load("pico")
    return replace(
        pico,
        arrival_time=False,
        ecg=replace(pico.ecg, features=()) if ecg else None,
        ppg=replace(pico.ppg, **{"features": (), **ppg}),
    )
