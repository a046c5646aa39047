import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dicrotic import InputError
from dicrotic.board_tools.recorder import record
from dicrotic.board_tools.recorder.alignment import Aligner
from dicrotic.link.capture import read_capture
from support.ports import ScriptedPort, raw_counts

ROWS = raw_counts(24)
SLOW = ROWS[::4]


def runs_of(*channels):
    rows = np.column_stack([channel.samples for channel in channels])
    pieces = np.split(rows, np.flatnonzero(np.diff(np.isnan(rows[:, 0]))) + 1)
    return [piece for piece in pieces if not np.isnan(piece).any()]


def is_stretch_of(run, rows):
    return np.asarray(run, float).tobytes() in np.asarray(rows, float).tobytes()


def recorded(tmp_path, port, **options):
    progress = record(port, tmp_path / "out.dcap", seconds=14, **options)
    return progress, {each.name: each for each in read_capture(tmp_path / "out.dcap").channels}


def test_the_original_recorder_is_found_started_and_stopped(tmp_path):
    port = ScriptedPort([row.tobytes() for row in ROWS], 400, needs_start=True)
    progress, channels = recorded(tmp_path, port)
    (run,) = runs_of(channels["red"], channels["ir"])
    assert is_stretch_of(run, ROWS)
    assert len(run) == pytest.approx(14 * 400, rel=0.02)
    assert channels["ir"].fs_hz == pytest.approx(400, rel=0.001)
    assert progress.channels["ppg"].heart_rate_bpm == pytest.approx(72, abs=4)
    assert not port.started


def test_lost_bytes_and_a_silence_become_gaps_of_the_right_length(tmp_path):
    items = [row.tobytes() for row in ROWS]
    items[1200] = items[1200][1:]
    port = ScriptedPort(items, 400, needs_start=True, silence_s=(7, 9))
    progress, channels = recorded(tmp_path, port, speaks="legacy")
    runs = runs_of(channels["red"], channels["ir"])
    assert (len(runs), progress.gaps) == (3, 2)
    assert all(is_stretch_of(run, ROWS) for run in runs)
    assert len(channels["ir"].samples) == pytest.approx(14 * 400, rel=0.02)


@settings(max_examples=200)
@given(st.integers(400, 3000), st.sampled_from([-3, -2, -1, 1, 2, 3]), st.integers(1, 300))
def test_any_slip_is_noticed_and_mended(at, slip, size):
    whole = ROWS[:1000].tobytes()
    stream = whole[:at] + whole[at + slip :]
    aligner, runs = Aligner(), [[]]
    for start in range(0, len(stream), size):
        for rows in aligner.feed(stream[start : start + size]):
            runs.append([]) if rows is None else runs[-1].extend(rows)
    assert len(runs) == 2
    assert all(is_stretch_of(run, ROWS) for run in runs)
    assert sum(map(len, runs)) > 990


def test_a_finger_that_lands_is_no_slip():
    rows = ROWS[:1500].copy()
    rows[:500] //= 100
    rows[1000:] = 0xFFFC
    given_rows = Aligner().feed(rows.tobytes())
    np.testing.assert_array_equal(np.vstack(given_rows), rows[:-2])


@given(st.lists(st.binary(max_size=400), max_size=10))
def test_junk_never_hangs_or_piles_up_in_the_aligner(pieces):
    aligner = Aligner()
    for piece in pieces:
        aligner.feed(piece)
        assert aligner.waiting < 60


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("red={red}, ir={ir}\r\n", {}),
        ("IR:{ir} Red:{red} bpm:0\n", {}),
        (" R[{red}] IR[{ir}]\r\n", {}),
        ("{red},{ir}\r\n", {"greeting": b"Booting...\r\nRed,IR\r\n"}),
        ("{ms}\t{red}\t{ir}\n", {"columns": "time,red,ir"}),
    ],
)
def test_a_sketchs_lines_are_recorded(tmp_path, line, options):
    items = [line.format(ms=10 * i, red=red, ir=ir).encode() for i, (red, ir) in enumerate(SLOW)]
    items[900] = b"31\xff4\n"
    items[1000] += b"Beat!\n"
    port = ScriptedPort(items, 100, greeting=options.pop("greeting", b""))
    progress, channels = recorded(tmp_path, port, **options)
    runs = runs_of(channels["red"], channels["ir"])
    assert (len(runs), progress.samples) == (2, pytest.approx(1400, abs=5))
    assert all(is_stretch_of(run, SLOW) for run in runs)
    assert channels["ir"].fs_hz == pytest.approx(100, rel=0.002)


def test_decimals_and_signs_are_kept_and_a_jump_in_time_is_a_gap(tmp_path):
    values = np.round(np.sin(np.arange(5000) / 9), 3)
    items = [f"{4000 * i},{value}\n".encode() for i, value in enumerate(values)]
    items[2000] = b""
    _, channels = recorded(tmp_path, ScriptedPort(items, 250), signal="ecg")
    runs = runs_of(channels["ecg"])
    assert len(runs) == 2
    assert all(is_stretch_of(run + 0.0, values + 0.0) for run in runs)


@pytest.mark.parametrize(
    ("items", "fs_hz", "cause"),
    [
        ([b"510,700\n", b"512,690\n"] * 900, 100, "--columns"),
        ([b"ir=5\n"] * 900, 5, "samples a second"),
        (
            [bytes(row) for row in np.random.default_rng(0).integers(0, 256, (900, 9), "u1")],
            100,
            "baud",
        ),
        ([], 100, "does not answer"),
    ],
)
def test_what_cannot_be_recorded_says_why_and_leaves_no_file(tmp_path, items, fs_hz, cause):
    with pytest.raises(InputError, match=cause):
        record(ScriptedPort(items, fs_hz), tmp_path / "out.dcap", seconds=5)
    assert not list(tmp_path.iterdir())
