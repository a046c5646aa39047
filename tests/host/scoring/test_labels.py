import numpy as np
import pytest
import wfdb

from dicrotic import InputError
from dicrotic.scoring import read_labels, score_beats
from support.data import DATA, needs_data


def annotate(folder, symbols, extension="atr"):
    samples = 100 * np.arange(1, len(symbols) + 1)
    wfdb.wrann("r", extension, samples, list(symbols), fs=100, write_dir=str(folder))
    return folder / "r.hea"


def test_only_beats_are_read_and_flutter_is_unscored(tmp_path):
    labels = read_labels(annotate(tmp_path, "+N~V[!]A[!"))
    assert labels.times_s.tolist() == [2, 4, 8]
    assert "".join(labels.symbols) == "NVA"
    assert labels.unscored_s.tolist() == [[5, 7], [9, np.inf]]


def test_the_outer_cycles_of_an_outlined_lead_are_unscored(tmp_path):
    labels = read_labels(annotate(tmp_path, "(N)(t)(N)", "ii"), lead="II")
    assert score_beats(labels, [1, 1.9, 5, 8.1, 9]).false.tolist() == [2]


def test_missing_and_damaged_labels_are_named(tmp_path):
    with pytest.raises(InputError, match="--annotator"):
        read_labels(tmp_path / "r.hea")
    record = annotate(tmp_path, "NNNN")
    (tmp_path / "r.atr").write_bytes((tmp_path / "r.atr").read_bytes()[:-3])
    with pytest.raises(InputError, match="not a whole"):
        read_labels(record)
    (tmp_path / "case.mat").write_text("not HDF5")
    with pytest.raises(InputError, match="no CapnoBase labels"):
        read_labels(tmp_path / "case.mat")


def test_a_note_that_would_hang_wfdb_is_refused(tmp_path):
    record, marks = annotate(tmp_path, "NNNN"), tmp_path / "r.atr"
    marks.write_bytes(marks.read_bytes().replace(b"time resolution", b"time revolution"))
    with pytest.raises(InputError, match="not a whole"):
        read_labels(record)


@needs_data
def test_public_sets():
    assert len(read_labels(DATA / "mitdb/100.hea").times_s) == 2273
    assert len(read_labels(DATA / "mitdb/207").unscored_s) == 6
    assert len(read_labels(DATA / "ludb/1.hea", lead="ii").times_s) == 6
    pulses = read_labels(DATA / "capnobase/0016_8min.mat", "ppg")
    assert len(pulses.times_s) == 1002
    assert pulses.unscored_s[0] * 300 == pytest.approx([4518, 5938])
    assert not len(read_labels(DATA / "capnobase/0009_8min.mat").unscored_s)


def test_beats_that_the_qt_database_left_unmarked_are_unscored(tmp_path):
    header = annotate(tmp_path, "(N)(N)(N)++++++(N)(N)", "qc")
    (tmp_path / "r.qc").rename(tmp_path / "r.q1c")
    score = score_beats(read_labels(header, annotator="q1c"), [2, 3.5, 5, 8, 11, 14, 17, 20])
    assert (len(score.pairs), score.false.tolist()) == (5, [1])
