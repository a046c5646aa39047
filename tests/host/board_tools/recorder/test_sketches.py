import json

import numpy as np
import pytest

from dicrotic import InputError, read
from dicrotic.board_tools.recorder import record
from dicrotic.board_tools.recorder.text import describe_sketch
from support.logs import clock, light, microvolts
from support.ports import ScriptedPort

RED, IR, ECG = light(100, 16, 70_000, seed=1), light(100, 16), microvolts(250, 16)


def printed(line, fs_hz=100):
    return [
        line.format(
            red=red, ir=ir, i=i, byte=i % 256, ms=5000 + 1000 * i // fs_hz, at=clock(i / 100)
        )
        for i, (red, ir) in enumerate(zip(RED, IR, strict=True))
    ]


def port_of(lines, fs_hz=100, **options):
    return ScriptedPort(
        [f"{line}\r\n".encode() if line else b"" for line in lines], fs_hz, **options
    )


def recorded(tmp_path, port, **options):
    progress = record(port, tmp_path / "out.dcap", seconds=6, **options)
    return progress, read(tmp_path / "out.dcap")


def assert_whole(progress, channel, values, fs_hz):
    assert channel.samples.tobytes() in values.astype(float).tobytes()
    assert channel.fs_hz == pytest.approx(fs_hz, rel=0.01)
    assert (progress.gaps, progress.complete) == (0, True)
    assert progress.seconds == pytest.approx(channel.duration_s, abs=0.02)
    assert 6 <= progress.seconds < 7.1


def late(lines, fs_hz, every_s):
    """Hold lines back, and send them together."""
    size = round(every_s * fs_hz)
    return [
        "\r\n".join(lines[i + 1 - size : i + 1]) if (i + 1) % size == 0 else ""
        for i in range(len(lines))
    ]


@pytest.mark.parametrize(
    "line",
    [
        "\x1b[0;32mI ({ms}) sensor: red={red}, ir={ir}\x1b[0m",
        "{at} -> IR={ir}, RED={red}, BPM=71.94, Avg BPM=72",
        "[{ms:6}][I][main.cpp:40] loop(): Red: {red} Infrared: {ir}",
        '{{"t": {ms}, "ppg": {{"red": {red}, "ir": {ir}}}}}',
        ">red:{red}\r\n>ir:{ir}",
        "{byte}: red = {red}, ir = {ir}",
    ],
)
def test_named_values_need_no_flags(tmp_path, line):
    progress, recording = recorded(tmp_path, port_of(printed(line)))
    assert_whole(progress, recording["ir"], IR, 100)
    assert_whole(progress, recording["red"], RED, 100)
    assert (
        recording["ir"].samples[0]
        == IR[RED.tobytes().index(recording["red"].samples.astype(int).tobytes()) // 8]
    )


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("[2024-01-01 {at}] {red},{ir}", "red,ir"),
        ("{at} > {ms},{red},{ir}", "time,red,ir"),
        ("I ({ms}) app: {red},{ir}", "red,ir"),
        ("I ({ms}) app: {red},{ir}", "time,red,ir"),
    ],
)
def test_columns_name_the_values_after_a_prefix(tmp_path, line, columns):
    progress, recording = recorded(tmp_path, port_of(printed(line)), columns=columns)
    assert_whole(progress, recording["red"], RED, 100)


@pytest.mark.parametrize("line", ["S{ir}", "72,833,{ir}", "hr={ir}", "{ms} {ir}"])
def test_signal_takes_the_only_waveform(tmp_path, line):
    with pytest.raises(InputError, match="--signal"):
        recorded(tmp_path, port_of(printed(line)))
    progress, recording = recorded(tmp_path, port_of(printed(line)), signal="ppg")
    assert_whole(progress, recording["ppg"], IR, 100)


@pytest.mark.parametrize("size", [5, 50, 250])
@pytest.mark.parametrize("style", ["json", "labelled"])
def test_packets_are_one_signal(tmp_path, size, style):
    packets = ECG.reshape(-1, size).tolist()
    lines = [
        json.dumps({"ms": 4 * size * i, "ecg": each}) if style == "json" else f"ECG: {each}"
        for i, each in enumerate(packets)
    ]
    progress, recording = recorded(tmp_path, port_of(lines, 250 / size))
    assert_whole(progress, recording["ecg"], ECG, 250)


@pytest.mark.parametrize("line", ["ir={ir}", "ms={ms} ir={ir}"])
def test_lines_that_come_late_leave_no_gap(tmp_path, line):
    lines = printed(line)
    lines[500:600] = late(lines[500:600], 100, 1)
    progress, recording = recorded(tmp_path, port_of(lines))
    assert_whole(progress, recording["ir"], IR, 100)


def test_a_fifo_that_is_emptied_in_bursts_leaves_no_gap(tmp_path):
    lines = [f"ms={i // 16 * 160 + i % 16 // 2}, ir={ir}" for i, ir in enumerate(IR)]
    progress, recording = recorded(tmp_path, port_of(late(lines, 100, 0.16)))
    assert_whole(progress, recording["ir"], IR, 100)


@pytest.mark.parametrize("line", ["ir={ir}", "ms={ms} ir={ir}", "n={i} ir={ir}"])
def test_lost_lines_are_a_gap_of_their_length(tmp_path, line):
    progress, recording = recorded(tmp_path, port_of(printed(line), silence_s=(4, 5.5)))
    assert progress.gaps == 1
    assert np.isnan(recording["ir"].samples).sum() == pytest.approx(150, abs=3)
    assert progress.channels["ppg"].lost_percent == pytest.approx(25, abs=1)


def test_the_boards_clock_gives_the_rate_and_may_wrap(tmp_path):
    lines = [f"micros={(10_000 * (i - 500)) % 2**32}, ir={ir}" for i, ir in enumerate(IR)]
    progress, recording = recorded(tmp_path, port_of(lines, 104))
    assert_whole(progress, recording["ir"], IR, 100)
    assert "Time is column 'micros'." in progress.notes


def test_each_signal_keeps_its_own_decimals(tmp_path):
    lines = [f"ecg={uv / 1e6:.6f} ir={ir}" for uv, ir in zip(ECG, IR, strict=False)]
    progress, recording = recorded(tmp_path, port_of(lines))
    assert_whole(progress, recording["ecg"], ECG / 1e6, 100)


def test_a_sketch_that_only_complains_is_quoted(tmp_path):
    with pytest.raises(InputError, match="MAX30105 was not found"):
        recorded(tmp_path, port_of(["MAX30105 was not found. Please check wiring."] * 9, 1))


@pytest.mark.parametrize(
    ("lines", "said"),
    [(printed("red={red}, ir={ir}"), "red and ir at 100 Hz"), (printed("{red},{ir}"), "--columns")],
)
def test_a_sketch_is_described(lines, said):
    assert said in describe_sketch(port_of(lines))
    assert describe_sketch(port_of(["\xfe\x01 3"] * 900)) is None
