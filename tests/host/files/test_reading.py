import gzip
from pathlib import Path

import edfio
import h5py
import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from dicrotic import Channel, InputError, Recording
from dicrotic.files import find_recordings, read, read_channel
from dicrotic.files.writing import write
from dicrotic.hw_sim import Subject
from dicrotic.link.capture import CaptureWriter
from dicrotic.link.session import Session
from dicrotic.targets import simulate
from support.data import DATA, needs_data
from support.firmware import plain_board
from support.waves import ecg_mv, pulse, raw_counts

ECG, PPG = ecg_mv(125), pulse(125)
TIMES_S = np.arange(len(ECG)) / 125
RECORDING = Recording("r", (Channel("V", -ECG, 125), Channel("II", ECG, 125)))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def patch(name, old, new):
    content = Path(name).read_bytes()
    assert old in content
    Path(name).write_bytes(content.replace(old, new, 1))


def save_mat73(name):
    with h5py.File(name, "w", userblock_size=512) as file:
        file["signal/ecg/y"], file["param/samplingrate/ecg"] = ECG[None], [[125.0]]
        file["labels/ecg/x"] = np.arange(9.0)
    with Path(name).open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


SAVERS = {
    "fs.mat": lambda name: savemat(name, {"ecg": ECG, "Fs": 125, "note": "x", "peaks": [1, 2]}),
    "struct.mat": lambda name: savemat(name, {"rec": {"data": ECG, "sampling_rate": 125}}),
    "timed.mat": lambda name: savemat(name, {"a": np.column_stack([TIMES_S, ECG])}),
    "hdf.mat": save_mat73,
    "fields.npy": lambda name: np.save(name, np.rec.fromarrays([TIMES_S, ECG], names="t,ecg")),
    "rows.npz": lambda name: np.savez_compressed(name, sig=[PPG, ECG], fs_hz=125),
    "plain.edf": lambda name: write(name, RECORDING),
}


@pytest.mark.parametrize("name", SAVERS)
def test_binary_formats_plain_and_gzipped(name):
    SAVERS[name](name)
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    for path in (name, f"{name}.gz"):
        _, channel = read_channel(path)
        assert (channel.signal, channel.fs_hz) == ("ecg", 125)
        np.testing.assert_allclose(channel.samples, ECG, atol=1e-12)


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("share", [0.001, 0.05, 0.5, 0.99])
def test_truncated_files_are_refused(name, share):
    SAVERS[name](name)
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=f"{name}.* again"):
        read(name)


def test_wfdb_by_any_of_its_names_and_channels_by_name_or_number():
    write("rec.hea", RECORDING)
    for path in ("rec", "rec.hea", "rec.dat"):
        assert read_channel(path)[1].name == "II"
    assert [read_channel("rec", wanted)[1].name for wanted in ("v", "0", "1")] == ["V", "V", "II"]
    with pytest.raises(InputError, match="125 Hz, not 360"):
        read("rec", fs_hz=360)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: Path("rec.dat").unlink(), "needs the signal file rec.dat"),
        (lambda: Path("rec.dat").write_bytes(b"ab"), "truncated, with 2 of the 10,000 bytes"),
        (lambda: patch("rec.hea", b" 2500", b" 99999999999"), "the limit"),
        (lambda: patch("rec.hea", b"rec 2", b"rec 3"), "does not list its 3 signals"),
        (lambda: Path("rec.hea").write_text("what is this"), "not valid WFDB"),
        (lambda: Path("rec.hea").write_text("rec 0 125\n"), "lists no signals"),
        (lambda: Path("rec.hea").unlink(), "does not exist"),
    ],
)
def test_damaged_wfdb(damage, message):
    write("rec.hea", RECORDING)
    damage()
    with pytest.raises(InputError, match=message):
        read("rec.hea")


def test_annotations_keep_their_symbols():
    wfdb.wrann("rec", "atr", np.array([50, 60, 130, 190]), symbol=list("N+VN"), fs=100)
    recording = read("rec.atr")
    assert (recording.rr_symbols, recording.rr_start_s) == (("N", "V", "N"), 0.5)
    np.testing.assert_allclose(recording.rr_s, [0.8, 0.6])
    patch("rec.atr", b"time", b"tame")
    with pytest.raises(InputError, match="not a whole WFDB"):
        read("rec.atr")


def test_only_the_explicit_form_asks_physionet(monkeypatch):
    write("100.hea", RECORDING)
    header, record = wfdb.rdheader("100"), wfdb.rdrecord("100", smooth_frames=False)
    asked = []

    def rdheader(name, pn_dir):
        asked.append((pn_dir, name))
        if name != "100":
            raise OSError("not found")
        return header

    monkeypatch.setattr(wfdb, "rdheader", rdheader)
    monkeypatch.setattr(wfdb, "rdrecord", lambda name, pn_dir, smooth_frames: record)
    np.testing.assert_array_equal(read("physionet:mitdb/100").channels[1].samples, ECG)
    for name, message in {
        "physionet:mitdb/999": "did not deliver",
        "physionet:../100": "names no PhysioNet record",
        "mitdb/100": "does not exist",
    }.items():
        with pytest.raises(InputError, match=message):
            read(name)
    assert asked == [("mitdb", "100"), ("mitdb", "999")]


def test_a_pause_in_discontinuous_edf_is_a_gap():
    signal = edfio.EdfSignal(ECG[:375], 125, label="ECG")
    edfio.Edf([signal], annotations=[]).write("rec.edf")
    patch("rec.edf", b"EDF+C", b"EDF+D")
    patch("rec.edf", b"+2\x14\x14", b"+5\x14\x14")
    expected = np.concatenate([ECG[:250], np.full(375, np.nan), ECG[250:375]])
    np.testing.assert_allclose(read("rec.edf").channels[0].samples, expected, atol=1e-4)


def test_a_capture_opens_through_the_same_door():
    board = simulate("micropython", plain_board(), Subject(seed=1))
    with board as port, CaptureWriter(Path("board.dcap"), "simulated") as capture:
        for _, data in Session(port).frames(seconds=3):
            capture.write(data)
    _, channel = read_channel("board.dcap", signal="ppg")
    assert (channel.name, channel.pulse_down) == ("ir", True)


def test_a_wrong_type_code_in_a_mat_file_does_not_crash_the_process():
    savemat("rec.mat", {"ecg": ECG})
    patch("rec.mat", b"ecg\0\x09", b"ecg\0\xf9")
    with pytest.raises(InputError, match="unknown type 249"):
        read("rec.mat")


def test_pickles_are_never_loaded():
    np.save("objects.npy", np.array([{}, 1], dtype=object))
    np.savez("objects.npz", a=np.array([{}, 1], dtype=object))
    for name in ("objects.npy", "objects.npz"):
        with pytest.raises(InputError, match="without objects"):
            read(name)


def test_sizes_past_the_limits_are_refused_before_reading():
    Path("bomb.csv.gz").write_bytes(gzip.compress(b"1" * (4 << 20)) * 2000)
    with Path("huge.csv").open("wb") as stream:
        stream.truncate(5 << 30)
    with h5py.File("lying.mat", "w") as file:
        file.create_dataset("ecg", (10**11,), "f8", chunks=(1000,))
    for name in ("bomb.csv.gz", "huge.csv", "lying.mat"):
        with pytest.raises(InputError, match="limit"):
            read(name)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bytes(range(256)) * 9, "neither text nor"),
        (gzip.compress(b"1,2\n" * 999)[:-12], "damaged gzip"),
        (gzip.compress(b""), "is empty"),
    ],
    ids=["binary", "cut gzip", "empty gzip"],
)
def test_what_is_no_recording(content, message):
    Path("file.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read("file.csv")


def test_a_folder_is_searched_but_not_read():
    write("rec.hea", RECORDING)
    for name in ("a.CSV.gz", "notes.md", "LICENSE.txt", ".hidden.csv"):
        Path(name).touch()
    assert [path.name for path in find_recordings(".")] == ["a.CSV.gz", "rec.hea"]
    with pytest.raises(InputError, match="is a folder"):
        read(".")


def test_polarity_follows_the_shape_of_raw_counts():
    counts = raw_counts(125)
    np.savez("light.npz", ir=counts, red=200_000 - counts, pleth=PPG, fs=125)
    assert [each.pulse_down for each in read("light.npz").channels] == [True, False, None]


@needs_data
@pytest.mark.parametrize(
    ("path", "options", "name", "fs_hz"),
    [
        ("mitdb/100", {}, "MLII", 360),
        ("ludb/1.hea", {}, "ii", 500),
        ("bidmc/bidmc_01_Signals.csv.gz", {"signal": "ppg"}, "PLETH", 125),
        ("capnobase/0009_8min.mat", {"signal": "ppg"}, "pleth", 300),
        ("capnobase/0009_8min.mat", {}, "ecg", 300),
        ("troika/DATA_01_TYPE01.mat", {"fs_hz": 125, "signal": "ppg"}, "ch1", 125),
        ("welltory/subject_02/PPG.csv", {}, "R", 30),
        ("welltory/subject_20/PPG.csv", {}, "G", 30),
        ("formats/041s.hea", {}, "III", 500),
        ("formats/a103l.mat", {}, "II", 250),
        ("formats/mixedsignals", {"signal": "ppg"}, "Pleth", 124.945),
        ("formats/vital_sqi_example.edf", {}, "ECG Channel 1", 256),
    ],
)
def test_public_waveforms(path, options, name, fs_hz):
    _, channel = read_channel(DATA / path, **options)
    assert (channel.name, channel.fs_hz) == (name, pytest.approx(fs_hz, abs=0.06))


@needs_data
def test_public_intervals_and_what_public_files_lack():
    annotated = read(DATA / "nsr2db/nsr001").rr_s
    np.testing.assert_allclose(annotated, read(DATA / "nsr2db_rr/nsr001_rr_secs.txt.gz").rr_s[1:])
    assert read(DATA / "formats/polar.hrm").rr_s[:2] == pytest.approx([0.904, 0.913])
    assert len(read(DATA / "formats/elitehrv.txt").rr_s) == 4201
    assert len(read(DATA / "welltory/subject_01/RR.txt").rr_s) == 100
    for path, lack in {
        "troika/DATA_01_TYPE01.mat": "add --fs",
        "formats/test_edfann.edf": "no signals",
    }.items():
        with pytest.raises(InputError, match=lack):
            read(DATA / path)
