"""Times of sampling, times of arrival, and columns that only look like time."""

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.files import read, read_channel
from support.logs import clock, light, microvolts

FS_HZ, SECONDS = 100, 60
IR = light(FS_HZ, SECONDS)
ROWS = np.arange(len(IR))
TAKEN_S = ROWS / FS_HZ


def packets(size, rng):
    """Give for each row when its packet is complete, and the packet's number."""
    sizes = rng.choice(size, len(IR)) if isinstance(size, list) else np.full(len(IR), size)
    ends = np.cumsum(sizes)
    packet = np.searchsorted(ends, ROWS, side="right")
    return (np.minimum(ends[packet], len(IR)) - 1) / FS_HZ, packet


def arriving(size, delay_s, spacing_s=0.0):
    def stamps(rng):
        ready_s, packet = packets(size, rng)
        arrived_s = ready_s + rng.exponential(delay_s, len(IR))[packet]
        return np.maximum.accumulate(arrived_s - spacing_s * ROWS) + spacing_s * ROWS

    return stamps


def dated_back(size, delay_s):
    return lambda rng: TAKEN_S + rng.exponential(delay_s, len(IR))[ROWS // size]


def stalling(rng):
    arrived_s = TAKEN_S + rng.uniform(0, 0.002, len(IR))
    for start_s in rng.uniform(5, 50, 3):
        arrived_s[(arrived_s > start_s) & (arrived_s < start_s + 2.5)] = start_s + 2.5
    return arrived_s


ARRIVALS = {
    "packets of 5": arriving(5, 0.01),
    "packets of 25, a microsecond apart": arriving(25, 0.03, 1e-6),
    "packets of 100, as slow as a serial line": arriving(100, 0.02, 1e-3),
    "posts of 500": arriving(500, 0.2),
    "packets of any size": arriving([2, 3, 4, 10, 12], 0.005, 1e-6),
    "single rows, late at random": arriving(1, 0.004),
    "dated back, by 73": dated_back(73, 0.03),
    "dated back, by 10": dated_back(10, 0.008),
    "stamped with the packet's start": lambda rng: ROWS // 40 * 0.4,
    "a Windows timer": lambda rng: np.ceil((TAKEN_S + rng.random()) * 64) / 64,
    "a terminal's refresh": lambda rng: np.ceil((TAKEN_S + rng.random()) / 0.047) * 0.047,
    "whole seconds": lambda rng: np.floor(TAKEN_S + rng.random()),
    "stalls that catch up": stalling,
}


def timed(stamps_s, values=IR):
    return ["time,ir", *(f"{1.7e9 + t:.6f},{x}" for t, x in zip(stamps_s, values, strict=True))]


def gaps_of(samples):
    return np.flatnonzero(np.diff(np.isnan(samples), prepend=False, append=False)).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("way", ARRIVALS)
def test_late_samples_stay_evenly_spaced(log, way, seed):
    (channel,) = read(log(timed(ARRIVALS[way](np.random.default_rng(seed))))).channels
    np.testing.assert_array_equal(channel.samples, IR)
    assert channel.fs_hz == pytest.approx(FS_HZ, rel=0.01 if "posts" in way else 0.002)


@pytest.mark.parametrize("fs_hz", [None, FS_HZ])
@pytest.mark.parametrize(
    "way", [way for way in ARRIVALS if not way.startswith(("posts", "stalls"))]
)
def test_a_loss_among_late_samples_is_a_gap_of_its_length(log, way, fs_hz):
    stamps_s = ARRIVALS[way](np.random.default_rng(5))
    kept = (stamps_s < stamps_s[2000] - 1e-4) | (stamps_s >= stamps_s[2300] - 1e-4)
    (channel,) = read(log(timed(stamps_s[kept], IR[kept])), fs_hz=fs_hz).channels
    ((start, end),) = gaps_of(channel.samples)
    assert (start, end - start) == pytest.approx((kept.argmin(), np.sum(~kept)), abs=4)
    np.testing.assert_array_equal(np.delete(channel.samples, np.s_[start:end]), IR[kept])


def test_every_lost_packet_is_found(log):
    rng = np.random.default_rng(1)
    lost = rng.choice(np.arange(5, 280, 2), 20, replace=False)
    kept = ~np.isin(ROWS // 20, lost)
    (channel,) = read(log(timed(arriving(20, 0.01)(rng)[kept], IR[kept]))).channels
    assert channel.fs_hz == pytest.approx(FS_HZ, rel=0.005)
    assert np.diff(gaps_of(channel.samples)).ravel() == pytest.approx([20] * 20, abs=2)


@pytest.mark.parametrize("fs_hz", [None, FS_HZ])
def test_single_lost_rows_keep_the_others_in_place_and_are_counted(log, fs_hz):
    kept = (np.random.default_rng(0).random(len(IR)) > 0.1) | (ROWS % 3 == 2) | (ROWS == 0)
    recording = read(log(timed(TAKEN_S[kept], IR[kept])), fs_hz=fs_hz)
    np.testing.assert_array_equal(recording.channels[0].samples[kept], IR[kept])
    assert f"neighbours: {np.sum(~kept)}." in " ".join(recording.notes)


def test_fs_wins_over_stamps_that_wander(log):
    stamps_s = np.cumsum(np.random.default_rng(0).uniform(0.004, 0.018, len(IR)))
    stamps_s[3000:] += 2
    path = log(timed(stamps_s))
    assert "interpolated" in " ".join(read(path).notes)
    recording = read(path, fs_hz=FS_HZ)
    samples = recording.channels[0].samples
    np.testing.assert_array_equal(samples[~np.isnan(samples)], IR)
    assert len(gaps_of(samples)) == 1
    assert "Time follows --fs" in recording.notes[0]


def test_with_fs_the_pause_for_each_post_is_a_gap(log):
    (channel,) = read(log(timed(ROWS // 500 * 7.0)), fs_hz=FS_HZ).channels
    assert np.diff(gaps_of(channel.samples)).ravel().tolist() == [200] * 11


def test_a_rate_that_changes_is_followed(log):
    taken_s = np.cumsum(np.where(ROWS < 3000, 0.01, 0.0125))
    wave = np.round(1000 * np.sin(6 * taken_s))
    (channel,) = read(log(timed(np.ceil(taken_s / 0.033) * 0.033, wave))).channels
    rises_s = np.flatnonzero(np.diff((channel.samples > 0) * 1) > 0) / channel.fs_hz
    assert np.diff(rises_s) == pytest.approx(2 * np.pi / 6, abs=0.04)


@pytest.mark.parametrize(
    ("header", "row", "used"),
    [
        ("received_at,board_millis,ir", "2024-01-01T{host},{ms},{x}", "board_millis"),
        ("timestamp,t,ir", "{unix},{ms},{x}", "'t'"),
        ("device_time,pc_time,ir", "{ticks},{unix},{x}", "device_time"),
        ("", "{host} -> {ms},{x}", "the rising column"),
        ("", "{unix},{x},{ms}", "the rising column"),
        ("", "{host} > I ({ms}) app: {x}", "the board's stamp"),
    ],
)
def test_the_boards_clock_wins_over_the_hosts(log, header, row, used):
    board_s = TAKEN_S + 2 * (ROWS // 500)
    host_s = 7 * (ROWS // 500) + np.random.default_rng(0).uniform(0, 0.2, 12)[ROWS // 500]
    rows = [
        row.format(host=clock(h), unix=1.7e9 + h, ms=round(1000 * b), ticks=round(32768 * b), x=x)
        for h, b, x in zip(host_s, board_s, IR, strict=True)
    ]
    recording, channel = read_channel(log([header, *rows]))
    assert channel.fs_hz == pytest.approx(FS_HZ)
    assert np.diff(gaps_of(channel.samples)).ravel().tolist() == [200] * 11
    assert used in next(n for n in recording.notes if n.startswith("Time is")).partition(";")[0]


@pytest.mark.parametrize("row", ["{unix},{count},{x}", "{count},{x}"])
def test_a_counter_that_wraps_shows_exactly_what_was_lost(log, row):
    kept, host_s = (ROWS < 1020) | (ROWS >= 1030), arriving(25, 0.03)(np.random.default_rng(0))
    rows = (row.format(unix=1.7e9 + host_s[i], count=i % 256, x=IR[i]) for i in ROWS[kept])
    (channel,) = read(log(rows), fs_hz=None if "unix" in row else FS_HZ).channels
    np.testing.assert_array_equal(channel.samples, np.where(kept, IR, np.nan))


@pytest.mark.parametrize("title", ["temp", "T1", "probe", ""])
def test_a_reading_that_rises_is_no_clock(log, title):
    warming = 25 + np.floor(ROWS / 40) / 16
    path = log([f"{title},ir" * bool(title), *map("{},{}".format, warming, IR)])
    with pytest.raises(InputError, match="add --fs"):
        read(path)
    np.testing.assert_array_equal(read_channel(path, fs_hz=FS_HZ)[1].samples, IR)


@pytest.mark.parametrize(
    "lines",
    [
        ["dt_ms,ir", *(f"10,{x}" for x in IR)],
        ["time,ir", *(f"{'' if i % 50 else 10 * i},{x}" for i, x in enumerate(IR))],
        ["time,ir", *(f"{(i + 4000) % 6000 / 100},{x}" for i, x in enumerate(IR))],
        [f"2/1/2024 {clock(43_170 + i / 100)} {'AP'[i >= 3000]}M,{x}" for i, x in enumerate(IR)],
        [
            f"{'31.01' if i < 900 else '01.02'}.24 {clock(i / 100 - 9)};{x}"
            for i, x in enumerate(IR)
        ],
        [
            f"2024-03-31T{clock(7190 + i / 100 + 3600 * (i >= 1000))}+0{1 + (i >= 1000)}:00,{x}"
            for i, x in enumerate(IR)
        ],
    ],
    ids=["steps", "first of a packet", "seconds of a minute", "noon", "new month", "summer time"],
)
def test_other_ways_to_write_the_time(log, lines):
    (channel,) = read(log(lines)).channels
    assert channel.fs_hz == FS_HZ
    np.testing.assert_array_equal(channel.samples, IR)


@pytest.mark.parametrize(
    ("fs_hz", "per_second", "values"),
    [
        (10, 1e3, light(10, 2100)),
        (10_000, 1e6, microvolts(10_000, 6)),
        (8000, 1, microvolts(8000, 2)),
    ],
    ids=["10 Hz in ms", "10 kHz in µs", "8 kHz in s"],
)
def test_the_signal_settles_a_unit_that_the_steps_leave_open(log, fs_hz, per_second, values):
    rows = (f"{i * per_second / fs_hz:.10g},{x}" for i, x in enumerate(values))
    assert read(log(["time,value", *rows])).channels[0].fs_hz == fs_hz


@pytest.mark.parametrize(
    "row", [lambda t: f"{t:.2f}", lambda t: f"2024-01-{1 + t // 86_400:02.0f} {clock(t)}"]
)
def test_a_jump_of_days_is_a_short_gap_and_says_so(log, row):
    stamps_s = TAKEN_S + 13 * 86_400 * (ROWS >= 3000) + 300 * (ROWS >= 1000)
    recording = read(log(f"{row(t)},{x}" for t, x in zip(stamps_s, IR, strict=True)))
    assert np.diff(gaps_of(recording.channels[0].samples)).ravel().tolist() == [30_000, 6000]
    assert "jumps by 13 days" in " ".join(recording.notes)


@pytest.mark.parametrize("title", ["time_ms", "time"])
def test_a_logger_that_samples_for_some_seconds_every_hour(log, title):
    rows = (f"{10 * i + 3_600_000 * (i // 300)},{ir}" for i, ir in enumerate(light(100, 30)))
    channel = read(log([f"{title},ir", *rows]))["ir"]
    assert (channel.fs_hz, np.count_nonzero(~np.isnan(channel.samples))) == (100, 3000)
