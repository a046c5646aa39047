import numpy as np
import pandas as pd
import pyedflib
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from dicrotic import Beats, Channel, InputError, Recording
from dicrotic.files import read
from dicrotic.files.writing import write
from support.data import DATA, needs_data
from support.waves import ecg_mv, raw_counts

LOSSLESS = ["out.hea", "out.bdf", "out.csv", "out.csv.gz", "out.mat"]
BEATS = Beats(np.array([0.5, 1.3, 2.1, 6.1, 6.9]), np.ones(5, bool), np.array([[3.0, 4.0]]))


def recording(span=1):
    ecg, ir = ecg_mv(100)[:1234], (raw_counts(100)[:1234] - 100_000) * span + 150_000
    ecg[300:400] = ir[:7] = np.nan
    return Recording("r", (Channel("ecg", ecg, 100, "mV"), Channel("ir", ir, 100)))


def assert_same(found, expected):
    assert [c.name for c in found] == [c.name for c in expected]
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.fs_hz == pytest.approx(theirs.fs_hz, rel=1e-5)
        np.testing.assert_allclose(ours.samples, theirs.samples, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", [*LOSSLESS, "out.edf"])
def test_samples_and_gaps_come_back(tmp_path, name):
    assert "rounded" not in str(write(tmp_path / name, recording(), BEATS).notes)
    assert_same(read(tmp_path / name).channels[:2], recording().channels)


@pytest.mark.parametrize("name", LOSSLESS)
def test_all_18_bits_come_back(tmp_path, name):
    write(tmp_path / name, recording(span=90))
    assert_same(read(tmp_path / name).channels, recording(span=90).channels)


def test_edf_refuses_counts_that_do_not_fit_and_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match=r"16 bits cannot keep; write \.bdf"):
        write(tmp_path / "out.edf", recording(span=90))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "error"), [("out.edf", 2e-4), ("out.hea", 2e-9)])
def test_rounding_is_small_and_said(tmp_path, name, error):
    samples = np.random.default_rng(0).normal(size=500)
    written = write(tmp_path / name, Recording("r", (Channel("ecg", samples, 100),)))
    assert "ecg is rounded by up to" in written.notes[0]
    np.testing.assert_allclose(read(tmp_path / name).channels[0].samples, samples, atol=error)


def test_wfdb_reads_samples_gaps_and_beats(tmp_path):
    write(tmp_path / "out.hea", recording(90), BEATS)
    record = wfdb.rdrecord(str(tmp_path / "out"))
    np.testing.assert_array_equal(record.p_signal.T, [c.samples for c in recording(90).channels])
    assert wfdb.rdann(str(tmp_path / "out"), "qrs").sample.tolist() == [50, 130, 210, 610, 690]


@pytest.mark.parametrize(("name", "span"), [("out.edf", 1), ("out.bdf", 90)])
def test_pyedflib_reads_samples_gaps_and_beats(tmp_path, name, span):
    write(tmp_path / name, recording(span), BEATS)
    with pyedflib.EdfReader(str(tmp_path / name)) as edf:
        for i, channel in enumerate(recording(span).channels):
            known = np.flatnonzero(~np.isnan(channel.samples))
            np.testing.assert_allclose(edf.readSignal(i)[known], channel.samples[known], atol=1e-9)
        onsets, durations, texts = edf.readAnnotations()
    np.testing.assert_allclose(onsets[texts == "Beat"], BEATS.times_s)
    assert (onsets[texts == "Gap in ecg"], durations[texts == "Gap in ecg"]) == (3, 1)


def test_pandas_and_scipy_find_the_beats(tmp_path):
    write(tmp_path / "out.csv", recording(), BEATS)
    table = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(table.time_s[table.beat == 1], BEATS.times_s)
    write(tmp_path / "out.mat", recording(), BEATS)
    variables = loadmat(tmp_path / "out.mat", simplify_cells=True)
    np.testing.assert_array_equal(variables["beat_times_s"], BEATS.times_s)
    assert variables["signal"]["ecg"]["gaps_s"].tolist() == [3, 4]


def test_no_interval_of_an_rr_list_spans_a_gap(tmp_path):
    write(tmp_path / "out.txt", recording(), BEATS)
    assert (tmp_path / "out.txt").read_text() == "800\n800\nnan\n800\n"


@pytest.mark.parametrize("name", ["out.txt", "out.csv", "out.mat", "out.hea"])
def test_intervals_come_back(tmp_path, name):
    rr_s = np.array([0.8, 0.812, np.nan, 1.05, 0.79, 0.8, 0.83])
    write(tmp_path / name, Recording("r", rr_s=rr_s))
    np.testing.assert_allclose(read(tmp_path / name).rr_s, rr_s)


@pytest.mark.parametrize("name", ["out.hea", "out.edf", "out.csv", "out.mat"])
@given(ecg_hz=st.floats(100, 1000), ppg_hz=st.floats(25, 99), seconds=st.floats(1, 9))
def test_unrelated_rates_lose_no_channel(tmp_path_factory, name, ecg_hz, ppg_hz, seconds):
    channels = [
        Channel(label, np.arange(int(seconds * fs_hz)) % 17.0, fs_hz)
        for label, fs_hz in (("ecg", ecg_hz), ("ir", ppg_hz))
    ]
    written = write(tmp_path_factory.mktemp("rates") / name, Recording("r", tuple(channels)))
    found = [c for path in written.files if path.suffix != ".dat" for c in read(path).channels]
    for ours, theirs in zip(found, channels, strict=True):
        assert ours.fs_hz == pytest.approx(theirs.fs_hz, rel=1e-4)
        np.testing.assert_array_equal(ours.samples[~np.isnan(ours.samples)], theirs.samples)


@pytest.mark.parametrize(("ppg_hz", "records"), [(100, 1), (100.002, 1), (100.7, 2)])
def test_a_board_s_two_rates_share_a_wfdb_record_unless_they_drift(tmp_path, ppg_hz, records):
    channels = (Channel("ecg", ecg_mv(250), 250), Channel("ir", raw_counts(100), ppg_hz))
    write(tmp_path / "out.hea", Recording("r", channels))
    found = [read(path).channels for path in sorted(tmp_path.glob("*.hea"))]
    assert len(found) == records
    np.testing.assert_array_equal(found[-1][-1].samples, raw_counts(100))


@pytest.mark.parametrize("name", ["out.hea", "out.edf", "out.csv", "out.mat"])
def test_odd_names_and_empty_channels_are_written(tmp_path, name):
    channels = (
        Channel("=cmd|' /C calc'!A0 température", np.full(200, np.nan), 100, "µV"),
        Channel("ecg", np.zeros(200), 100),
        Channel("ecg", np.full(200, 0.25), 100),
    )
    write(tmp_path / name, Recording("r", channels), Beats(np.empty(0), np.empty(0, bool)))
    found = read(tmp_path / name).channels[:3]
    np.testing.assert_allclose([c.samples for c in found], [c.samples for c in channels])
    if name == "out.csv":
        assert (tmp_path / name).read_text().startswith("time_s,'=cmd")


def test_convert_detects_beats_and_overwrites_only_with_force(cli, tmp_path):
    source, target = tmp_path / "in.csv", tmp_path / "out.hea"
    np.savetxt(source, ecg_mv(250), header="ecg", comments="")
    command = ("convert", source, "--fs", 250, "-o", target, "--json")
    assert cli(*command).json["beats"] == 25
    target.unlink()
    refused = cli(*command)
    assert refused.status == 2
    assert "exists already" in refused.err
    assert not target.exists()
    assert cli(*command, "--force").status == 0


def test_convert_names_the_formats_and_the_way_round_detection(cli, tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("time_s,x\n0,1\n0.1,2\n0.2,1\n0.3,2\n")
    assert ".edf" in cli("convert", source, "-o", tmp_path / "out.xls").err
    assert "--no-beats" in cli("convert", source, "-o", tmp_path / "out.mat").err
    assert cli("convert", source, "-o", tmp_path / "out.mat", "--no-beats").status == 0


@needs_data
@pytest.mark.parametrize("name", ["out.hea", "out.bdf", "out.mat"])
@pytest.mark.parametrize("source", ["formats/041s", "formats/a103l", "ludb/1"])
def test_public_records_come_back(tmp_path, source, name):
    original = read(DATA / source)
    write(tmp_path / name, original)
    assert_same(read(tmp_path / name).channels, original.channels)


@pytest.mark.parametrize("suffix", [".hea", ".edf", ".bdf", ".csv", ".mat"])
def test_a_long_recording_is_whole_across_the_pieces_it_is_handled_in(tmp_path, suffix):
    count = 150_000 if suffix == ".csv" else 600_000
    samples = np.random.default_rng(0).integers(-2000, 2000, count) / 200
    samples[[0, 1]] = samples[131_000:131_200] = np.nan
    write(tmp_path / f"out{suffix}", Recording("r", (Channel("ecg", samples, 250, "mV"),)))
    np.testing.assert_allclose(read(tmp_path / f"out{suffix}")["ecg"].samples, samples, atol=1e-9)


@pytest.mark.parametrize("suffix", [".hea", ".csv", ".mat"])
def test_the_holes_of_an_interval_list_keep_their_length(tmp_path, suffix):
    steps_s = np.round(0.8 + 0.05 * np.sin(np.arange(100)), 3)
    rr_s, steps_s[40] = np.where(np.arange(100) == 40, np.nan, steps_s), 90
    write(tmp_path / f"out{suffix}", Recording("r", rr_s=rr_s, rr_times_s=np.cumsum(steps_s)))
    found = read(tmp_path / f"out{suffix}")
    np.testing.assert_allclose(found.rr_s, rr_s)
    assert found.duration_s == pytest.approx(steps_s.sum())
