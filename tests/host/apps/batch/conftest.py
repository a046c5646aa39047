import csv

import numpy as np
import pytest
import wfdb

from support.ecg import make_ecg, rhythm
from support.rhythms import resting


@pytest.fixture
def folder(tmp_path):
    """Two labelled ECGs, one without labels, an RR list and a file that is no recording."""
    root = tmp_path / "study"
    (root / "day 2").mkdir(parents=True)
    for seed, name in enumerate(("a", "b", "bare")):
        samples, times_s = make_ecg(rhythm(60 + 10 * seed, 70), seed=seed)
        wfdb.wrsamp(name, 250, ["mV"], ["II"], samples[:, None], fmt=["16"], write_dir=root)
        if name != "bare":
            marks = np.rint(250 * times_s).astype(int)
            wfdb.wrann(name, "atr", marks, ["N"] * len(marks), write_dir=root)
    np.savetxt(root / "day 2" / "rr.txt", resting(200))
    (root / "=notes.txt").write_text("Slept badly.\n")
    return root


@pytest.fixture
def scripts(tmp_path):
    """Write files for `ScriptedJob`, and give their folder."""

    def write(**texts):
        root = tmp_path / "scripts"
        root.mkdir(exist_ok=True)
        for name, text in texts.items():
            (root / f"{name}.txt").write_text(text)
        return root

    return write


@pytest.fixture
def rows_of():
    return lambda path: list(csv.DictReader(path.read_text("utf-8").splitlines(keepends=True)))
