import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import InputError
from dicrotic.files import read, read_channel
from support.logs import clock
from support.waves import ecg_mv, pulse, raw_counts

IR = raw_counts(100).astype(int)
ECG = ecg_mv(100)
BANNER = "\x00\x8f ets Jun  8 2016 00:22:57\nInitializing MAX30102...\nPart ID: 21\n\nSUCCESS\n"


def lines(line, values=IR):
    return "".join(f"{line(i, value)}\n" for i, value in enumerate(values))


@pytest.fixture
def opened(tmp_path):
    def open_text(text, encoding="utf-8", **options):
        path = tmp_path / "log.txt"
        path.write_bytes(text.encode(encoding))
        return read_channel(path, **options)

    return open_text


TIMED_LOGS = {
    "seconds": lines(lambda i, x: f"{i / 100},{x}"),
    "ms": lines(lambda i, x: f"{5000 + 10 * i},{x}"),
    "µs that wrap": lines(lambda i, x: f"{(2**32 - 5_000_000 + 10_000 * i) % 2**32}\t{x}"),
    "Unix time": "timestamp,ir\n" + lines(lambda i, x: f"{1.7e9 + i / 100:.3f},{x}"),
    "ns": "timestamp [ns];ir\n" + lines(lambda i, x: f"{6 * 10**17 + 10**7 * i};{x}"),
    "time last": "IR,millis\n" + lines(lambda i, x: f"{x},{10 * i}"),
    "clock past midnight": lines(lambda i, x: f"{clock(86_390 + i / 100)},{x}"),
    "ISO dates": "when,ir\n" + lines(lambda i, x: f"2024-03-01T{clock(i / 100)}Z,{x}"),
    "dates and spaces": lines(lambda i, x: f"2024-03-01 {clock(i / 100)} {x}"),
    "banner": BANNER + lines(lambda i, x: f"{10 * i}, {x - 9}, {x}").replace("\n", ",\n"),
    "labels": BANNER + lines(lambda i, x: f"t={10 * i}ms, red={x - 9}, ir={x}"),
    "a label a line": lines(lambda i, x: f">time:{10 * i}\n>ir:{x}"),
    "JSON lines": lines(lambda i, x: f'{{"t": {10 * i}, "ir": {x}}}'),
    "monitor": "12:00:00.000 -> Ready\n" + lines(lambda i, x: f"{clock(43_201 + i / 100)} -> {x}"),
    "monitor, bursts": lines(lambda i, x: f"{clock(i // 4 * 0.04)} -> R[{x - 9}] IR[{x}]"),
    "monitor, header": "09:00:00.000 -> ms,ir\n"
    + lines(lambda i, x: f"{clock(i // 3 * 0.03)} -> {10 * i},{x}"),
    "whole seconds": "time,ir\n" + lines(lambda i, x: f"{clock(i // 100)[:8]},{x}"),
    "FIFO bursts": lines(lambda i, x: f"{i // 16 * 160 + i % 16},{x}"),
    "jitter": lines(lambda i, x: f"{10 * i + (i * 7) % 5},{x}"),
    "messages": "ms,ir\n" + lines(lambda i, x: f"{10 * i},{x}" + "\nBeat!" * (i % 80 == 0)),
    "text column": "ms,ir,note\n" + lines(lambda i, x: f"{10 * i},{x},{'sit' * (i == 5)}"),
    "pandas index": ",time,ir\n" + lines(lambda i, x: f"{i},{i / 100},{x}"),
    "quotes": '"t","ir"\n' + lines(lambda i, x: f'"{i // 100},{i % 100:02}","{x}"'),
    "stated rate": "# Sample rate: 100 Hz\nir\n" + lines(lambda i, x: x),
    "units in cells": lines(lambda i, x: f"{10 * i} ms,{x}"),
    "colours": lines(lambda i, x: f"\x1b[32m{10 * i},{x}\x1b[0m"),
    "month names": lines(lambda i, x: f"1 Mar 2024 {clock(i / 100)}\t{x}"),
    "clock, labels": lines(lambda i, x: f"[{clock(i / 100)}] red={x - 9} ir={x}"),
    "ms, labels": lines(lambda i, x: f"{10 * i}, red={x - 9}, ir={x}"),
    "tuples": lines(lambda i, x: (10 * i, int(x))),
    "bytes": lines(lambda i, x: f"{10 * i},{x}\r\n".encode()),
    "cut first line": "0,99999\n" + lines(lambda i, x: f"{50_010 + 10 * i},{x}"),
    "cut last line": lines(lambda i, x: f"{10 * i},{x}") + "20000,99",
    "cut last row": lines(lambda i, x: f"{10 * i},{x}") + "200",
}


@pytest.mark.parametrize("style", TIMED_LOGS)
def test_hobbyist_logs_give_the_same_samples(opened, style):
    recording, channel = opened(TIMED_LOGS[style], channel="ch1" if style == "banner" else None)
    assert (channel.fs_hz, channel.signal, channel.pulse_down) == (100, "ppg", True)
    np.testing.assert_array_equal(channel.samples, IR)
    assert "pulse points down" in " ".join(recording.notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "newline"), [(";", "\r\n"), ("\t", "\r"), (" ", "\n")])
def test_spreadsheet_habits_change_nothing(opened, encoding, separator, newline):
    text = "Séance 3;\n\nTIME (µs);Ecg [mV]\n;\n" + lines(lambda i, x: f"{10_000 * i};{x}", ECG)
    text = text.replace(".", ",").replace(";", separator).replace("\n", newline)
    _, channel = opened(text, encoding, channel="ecg")
    assert (channel.fs_hz, channel.unit) == (100, "mV")
    np.testing.assert_array_equal(channel.samples, ECG)


@pytest.mark.parametrize(
    "text",
    [
        "'Elapsed time','MLII','V5'\n'hh:mm:ss.mmm','mV','mV'\n"
        + lines(lambda i, x: f"'0:{i / 360:06.3f}',{x:.3f},-0.065", ecg_mv(360)),
        "'sample interval','MLII'\n'0.00277778 sec','mV'\n"
        + lines(lambda i, x: f"{i},{x}", ecg_mv(360)),
        "Time,Voltage,Code\n" + lines(lambda i, x: f"{clock(i / 360, 4)},{x},{i % 2}", ecg_mv(360)),
    ],
    ids=["PhysioNet", "PhysioNet by interval", "recorder"],
)
def test_ecg_exports(opened, text):
    _, channel = opened(text)
    assert (channel.fs_hz, channel.signal) == (360, "ecg")
    np.testing.assert_array_equal(channel.samples, ecg_mv(360))


@pytest.mark.parametrize("negative", ["({})", "{}-"])
@pytest.mark.parametrize(("row", "mark"), [("{t},{x}", "."), ("{t};{x}", ","), ("{x}", ".")])
def test_a_spreadsheets_negative_numbers_keep_their_sign(opened, negative, row, mark):
    values = np.round(ECG - 0.5, 3)
    cells = [(negative if x < 0 else "{}").format(f"{abs(x):.3f}") for x in values]
    text = lines(lambda i, x: row.format(t=10 * i, x=x.replace(".", mark)), cells)
    _, channel = opened(text, fs_hz=100, signal="ecg")
    np.testing.assert_array_equal(channel.samples, values)


def test_one_column_of_decimal_commas_is_not_two_columns(opened):
    _, channel = opened(lines(lambda i, x: f"{x:.3f}".replace(".", ","), ECG), fs_hz=100)
    np.testing.assert_array_equal(channel.samples, ECG)


@pytest.mark.parametrize("hole", ["{t},nan", "{t},", "{t},-", "{t},inf", "", "!"])
def test_missing_values_and_rows_are_gaps(opened, hole):
    text = lines(lambda i, x: (hole if 500 <= i < 600 else "{t},{x}").format(t=10 * i, x=x))
    expected = np.where((np.arange(len(IR)) // 100) == 5, np.nan, IR)
    np.testing.assert_array_equal(opened("ms,ir\n" + text)[1].samples, expected)


def test_lead_off_marks_and_missing_row_numbers_keep_their_place(opened):
    expected = np.where((np.arange(len(IR)) // 100) == 5, np.nan, IR)
    marked = lines(lambda i, x: "!" if i // 100 == 5 else x)
    numbered = "sample,ir\n" + lines(lambda i, x: "" if i // 100 == 5 else f"{i},{x}")
    for text in (marked, numbered):
        np.testing.assert_array_equal(opened(text, fs_hz=100)[1].samples, expected)


def test_a_cut_first_count_is_a_gap(opened):
    _, channel = opened("23\n" + lines(lambda i, x: x), fs_hz=100)
    np.testing.assert_array_equal(channel.samples, [np.nan, *IR])


def test_uneven_frames_are_interpolated(opened):
    times_s = np.cumsum(np.random.default_rng(1).uniform(0.02, 0.046, 600))
    text = "time,ppg\n" + lines(lambda i, t: f"{1000 * t:.1f},{np.sin(6 * t):.4f}", times_s)
    recording, channel = opened(text)
    grid_s = times_s[0] + np.arange(len(channel.samples)) / channel.fs_hz
    np.testing.assert_allclose(channel.samples[:-1], np.sin(6 * grid_s[:-1]), atol=0.02)
    assert "interpolated" in " ".join(recording.notes)


def test_a_board_reset_is_a_gap_and_a_stray_time_is_not(opened):
    text = lines(lambda i, x: f"{7 if i == 300 else 10 * (i % 1000)},{x}")
    recording, channel = opened(text)
    assert np.isnan(channel.samples).sum() == 199
    np.testing.assert_array_equal(channel.samples[-1000:], IR[1000:])
    assert "restarts" in " ".join(recording.notes)


def test_fs_outranks_timestamps_and_says_so(opened):
    recording, channel = opened(TIMED_LOGS["ms"], fs_hz=50)
    assert (channel.fs_hz, len(channel.samples)) == (50, len(IR))
    assert "gives 100 Hz, only marks lost samples" in " ".join(recording.notes)


def test_a_log_of_many_blocks_reads_whole_from_gzip(tmp_path):
    values = np.tile(IR, 30)
    path = tmp_path / "long.csv.gz"
    path.write_bytes(gzip.compress(lines(lambda i, x: f"{10 * i},{x}\r", values).encode("utf-16")))
    np.testing.assert_array_equal(read(path).channels[0].samples, values)


@pytest.mark.parametrize(
    ("text", "options", "remedy"),
    [
        (lines(lambda i, x: x), {}, "add --fs"),
        ("time,ir\n" + lines(lambda i, x: f"{i},{x}"), {}, "add --fs"),
        (lines(lambda i, x: round(400 + 300 * x), pulse(100)), {}, "--fs, or --channel rr"),
        (lines(lambda i, x: x, np.random.default_rng(0).random(900)), {"fs_hz": 99}, "--signal"),
        (
            "a,b\n1,5\n3,2\n2,7\n",
            {"fs_hz": 100, "signal": "ppg"},
            r"a \(0\), b \(1\) with --channel",
        ),
        ("ms,ir\n" + lines(lambda i, x: f"{90_000 - 10 * i},{x}"), {}, "sort the rows"),
        (TIMED_LOGS["Unix time"], {"channel": "green"}, r"choose from ir \(0\)"),
        (TIMED_LOGS["labels"], {"signal": "ecg"}, "is marked as ECG"),
        (TIMED_LOGS["ms"], {"fs_hz": float("nan")}, "above 0"),
        ("time,ecg\n", {}, "no rows of numbers"),
        ("time,ecg\na,b\nc,d\n", {}, "no rows of numbers"),
        ("time,ecg\n0,1\n", {}, "fewer than two rows"),
        ("1\n2\n" + "Some prose.\n" * 20, {"fs_hz": 100}, "mostly words"),
        ("", {}, "is empty"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_unclear_names_the_remedy(opened, text, options, remedy):
    with pytest.raises(InputError, match=remedy):
        opened(text, **options)


PIECES = st.sampled_from(
    [*"0123456789,,;\t .-\"'=:#\n\n\n", "nan", "1e308", "time", "ir", "rr", "12:00:01.123 -> "]
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    texts=st.lists(st.lists(PIECES, max_size=40).map("".join), min_size=10, max_size=10),
    fs_hz=st.sampled_from([None, 100]),
)
def test_any_text_reads_or_is_refused(tmp_path_factory, texts, fs_hz):
    path = tmp_path_factory.mktemp("any") / "log.csv"
    for text in texts:
        path.write_text(text * 3)
        try:
            recording = read(path, fs_hz=fs_hz)
        except InputError as error:
            assert path.name in str(error)
        else:
            assert recording.channels or len(recording.rr_s)
