import contextlib
from pathlib import Path

import pytest

from dicrotic.hw_sim import Bench, Fault, Subject, Trace, TraceMismatchError
from support.sensor_rig import ADDRESS, Rig

VERSION_1 = Path(__file__).with_name("trace_v1.jsonl")
HEADER = '{"format": "dicrotic-i2c-trace", "version": 1, "part": "max30100"}\n'


def session(rig):
    """What a driver that shrugs off errors gets from 40 polls."""
    results = []
    rig.start()
    for _ in range(40):
        try:
            results.append(rig.wait(30).drain())
        except OSError as error:
            results.append(error.errno)
    return results


def traced(*faults):
    rig = Rig(faults=faults)
    with rig.bench.trace() as trace:
        return session(rig), trace


def test_traffic_is_shown_with_register_names():
    rig = Rig()
    with rig.bench.trace() as trace:
        rig.bench.i2c.writeto_mem(ADDRESS, 0x06, b"\x03\x47\x01")
        rig.wait(15).read(0x02, 7)
        rig.read(0xFF, 2)
        with contextlib.suppress(OSError):
            rig.bench.i2c.readfrom(0x3C, 1)
    rig.read(0x00, 1)
    assert str(trace).splitlines() == [
        "   0.000000 0x57 write MODE_CONFIG=03 SPO2_CONFIG=47 0x08=01",
        "   0.015118 0x57 write FIFO_WR_PTR",
        "   0.015166 0x57 read  FIFO_WR_PTR=01 OVF_COUNTER=00 FIFO_RD_PTR=00 FIFO_DATA=00000000",
        "   0.015351 0x57 write PART_ID",
        "   0.015399 0x57 read  PART_ID=11 DATA=00",
        "   0.015472 0x3c read  (nack)",
    ]


def test_a_saved_trace_gives_a_driver_the_same_answers_and_failures(tmp_path):
    results, trace = traced(Fault("nack", 0.2, 0.7), Fault("stuck-bus", 1.1, 1))
    trace.save(tmp_path / "bus.jsonl")
    loaded = Trace.load(tmp_path / "bus.jsonl")
    assert loaded == trace
    assert {transfer.outcome for transfer in loaded.transfers} == {"ok", "cut", "nack", "stuck"}
    rig = Rig()
    rig.bench.i2c = loaded.playback()
    assert session(rig) == results
    with pytest.raises(TraceMismatchError, match="ends"):
        rig.drain()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda i2c: i2c.writeto(ADDRESS, b"\x06\x02"), r"writes 02.*\[06 03\]"),
        (lambda i2c: i2c.writeto(ADDRESS, b"\x06"), "early"),
        (lambda i2c: i2c.readfrom(ADDRESS, 1), "reads from 0x57"),
    ],
)
def test_playback_says_where_a_driver_strays(action, message):
    with pytest.raises(TraceMismatchError, match=message):
        action(traced()[1].playback())


def test_replay_finds_no_difference_on_the_same_bench_and_some_on_another():
    _, trace = traced(Fault("nack", 0.2, 0.7))
    assert trace.replay(Bench(Subject())) == []
    recorded, replayed = trace.replay(Bench(Subject(seed=1)))[0]
    assert recorded.read and recorded.time_us == replayed.time_us
    assert recorded.data != replayed.data
    assert trace.replay(Bench(Subject(), sensor=None))[0][1].outcome == "nack"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_still_loads_however_an_editor_saved_it(tmp_path, encoding):
    copy = tmp_path / "copy.jsonl"
    copy.write_text(VERSION_1.read_text(), encoding=encoding, newline="\r\n")
    trace = Trace.load(copy)
    assert "PART_ID=15" in str(trace)
    assert trace.replay(Bench(Subject(), "max30102")) == []


def test_saving_never_overwrites_silently(tmp_path):
    path = tmp_path / "bus.jsonl"
    path.write_text("mine")
    with pytest.raises(ValueError, match="force"):
        Trace().save(path)
    assert path.read_text() == "mine"
    Trace().save(path, force=True)
    assert Trace.load(path) == Trace()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Cannot read"),
        ("", "does not start"),
        ("time,ir\n", "does not start"),
        (HEADER.replace(": 1", ": 2"), "upgrade"),
        (HEADER.replace("30100", "1"), "max1"),
        (HEADER + '\n{"time_us": 1', "Line 3"),
        (HEADER + "[1]", "Line 2"),
        (HEADER + '{"time_us":1,"address":870,"read":true,"data":"","outcome":"ok"}', "not 870"),
    ],
)
def test_bad_files_get_a_sentence(tmp_path, text, message):
    path = tmp_path / "bus.jsonl"
    if text is not None:
        path.write_text(text)
    with pytest.raises(ValueError, match=message):
        Trace.load(path)
