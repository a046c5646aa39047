import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.classification import classify, load_model
from dicrotic.classification.records import DS1
from support.ectopy import ectopic_ecg

# One hidden unit, which says V when the QRS is unlike the normal template.
VERSION_1 = Path(__file__).with_name("model_version_1.json")


def test_the_shipped_model_is_small_and_from_ds1_alone():
    model = load_model()
    assert model.records == DS1
    assert model.size_bytes < 4 * len(model.weights) <= 4096
    assert max(np.abs(model.hidden[1:]).max(), np.abs(model.output[1:]).max()) == 127


def test_a_version_1_file_labels_as_it_did_and_is_saved_unchanged(tmp_path):
    model = load_model(VERSION_1)
    samples, _, truth = ectopic_ecg()
    assert classify(samples, 250, model=model).labels.tolist() == [
        "V" if label == "V" else "N" for label in truth
    ]
    model.save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_text() == VERSION_1.read_text()
    with pytest.raises(InputError, match="--force"):
        model.save(tmp_path / "copy.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_save_it_again(tmp_path, encoding):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent=2)
    (tmp_path / "m.json").write_text(text, encoding, newline="\r\n")
    assert load_model(tmp_path / "m.json").weights == load_model(VERSION_1).weights


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade dicrotic"),
        ({"version": "1"}, "version is unknown"),
        ({"format": "other"}, "not a beat model"),
        ({"hidden": [[0]] * 29}, "checksum"),
        ({"hidden": [[0]] * 28}, "layers do not join"),
        ({"hidden": [[0], [0, 1]]}, "whole numbers"),
        ({"hidden": [[0.5]] * 29}, "whole numbers"),
        ({"hidden": [[128]] * 29}, "out of range"),
        ({"output": [[10**30] * 5, [0] * 5]}, "out of range"),
        ({"output": None}, "whole numbers"),
        ({"records": 3}, "unreadable"),
    ],
)
def test_a_changed_file_is_refused_with_its_cause(tmp_path, change, message):
    (tmp_path / "m.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "m.json")


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\x80\x04pickle",
        b"[" * 100_000,
        VERSION_1.read_bytes()[:-40],
        VERSION_1.read_bytes().replace(b"crc32", b"crc33"),
    ],
    ids=["empty", "pickle", "nested", "cut", "key"],
)
def test_a_damaged_file_is_refused(tmp_path, data):
    (tmp_path / "m.json").write_bytes(data)
    with pytest.raises(InputError, match=r"m\.json is damaged"):
        load_model(tmp_path / "m.json")


def test_fetching_the_boards_weights_loads_no_scipy():
    code = (
        "import sys; from dicrotic.classification.model import board_weights;"
        "board_weights(); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
