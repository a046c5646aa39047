"""Files as editors, spreadsheets and devices leave them."""

import json

import numpy as np
import pytest
import wfdb

from dicrotic import InputError
from dicrotic.files import find_recordings, read, read_channel
from dicrotic.scoring import read_labels

WAVE = np.round(500 + 200 * np.sin(np.arange(600) / 13))


@pytest.fixture
def saved(tmp_path):
    def save(*lines):
        (tmp_path / "log.txt").write_text("\n".join(lines) + "\n")
        return tmp_path / "log.txt"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_wfdb_header_in_any_encoding(tmp_path, encoding):
    wfdb.wrsamp("r", 100, ["uV"], ["II"], WAVE[:, None], fmt=["16"], write_dir=tmp_path)
    wfdb.wrann("r", "atr", np.array([100, 180]), ["N", "N"], write_dir=tmp_path)
    header = tmp_path / "r.hea"
    header.write_text(header.read_text().replace("uV", "µV"), encoding, newline="\r\n")
    for name in ("r", "r.hea", "r.dat"):
        (channel,) = read(tmp_path / name).channels
        assert (channel.name, channel.unit, channel.fs_hz) == ("II", "uV", 100)
        np.testing.assert_allclose(channel.samples, WAVE, atol=0.01)
    assert read_labels(header).times_s.tolist() == [1, 1.8]
    assert read(tmp_path / "r.atr").rr_s.tolist() == [0.8]
    assert find_recordings(tmp_path) == [header]


@pytest.mark.parametrize(
    "lines",
    [
        [json.dumps({"fs": 100, "ppg": WAVE.tolist()})],
        [json.dumps({"meta": {"fs": 100, "tags": ["a"]}, "ppg": WAVE.tolist()}, indent=1)],
        ["1772373580.00", "100.000000", *map(str, WAVE)],
        ["time,ppg", *(f"{46082.5 + i / 8_640_000:.11f},{v}" for i, v in enumerate(WAVE))],
        ["time,ecg,ppg", *(f"{i / 100},NaN,{v}" for i, v in enumerate(WAVE))],
        ["time,ecg,ppg", *(f"{i / 100},0,{v}" for i, v in enumerate(WAVE))],
    ],
    ids=["JSON", "nested JSON", "Empatica", "days", "empty ECG", "flat ECG"],
)
def test_exports_give_their_samples_and_rate(saved, lines):
    _, channel = read_channel(saved(*lines))
    assert channel.fs_hz == 100
    np.testing.assert_array_equal(channel.samples, WAVE)


def test_what_cannot_be_read_says_why(saved):
    with pytest.raises(InputError, match="hexadecimal"):
        read(saved(*(f"{int(v):X}" for v in WAVE)), fs_hz=100)
    with pytest.raises(InputError, match="all the same"):
        read(saved("timestamp,ppg", *(f"1.77237E+12,{v}" for v in WAVE)))


def test_lines_that_all_open_like_a_summary_are_data(saved):
    (channel,) = read(saved(*(f"mean={v}" for v in WAVE)), fs_hz=100, channel="mean").channels
    np.testing.assert_array_equal(channel.samples, WAVE)
