"""Several samples a line, JSON, and labelled lists."""

import json

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.files import read, read_channel
from support.logs import clock, light, microvolts

ECG, IR, RED = microvolts(200), light(50), light(50, level=70_000, seed=1)
MOTION = np.random.default_rng(0).integers(-99, 99, (len(ECG), 3))


def joined(values, separator=","):
    return separator.join(map(str, values))


def packets(size):
    """Give the time in ms, the number and the samples of each packet."""
    return [(5 * i, i // size, ECG[i : i + size].tolist()) for i in range(0, len(ECG), size)]


def rows():
    return [(20 * i, int(red), int(ir)) for i, (red, ir) in enumerate(zip(RED, IR, strict=True))]


def ragged():
    edges = np.cumsum(np.random.default_rng(0).integers(8, 40, 400))
    return [joined(part, " ") for part in np.split(ECG, edges[edges < len(ECG)])]


UNTIMED = {
    "2 a line": [joined(v) for _, _, v in packets(2)],
    "4 a line": [joined(v, "\t") for _, _, v in packets(4)],
    "10 a line": [joined(v, ";") + ";" for _, _, v in packets(10)],
    "250 a line": [joined(v, " ") for _, _, v in packets(250)],
    "a short last line": [joined(v) for _, _, v in packets(37)],
    "any number a line": ragged(),
    "one line": [joined(ECG, ", ")],
    "two long lines": [joined(v, " " * 9) for _, _, v in packets(2000)],
    "printed lists": [str(v) for _, _, v in packets(20)],
    "numbered": [f"{n},{joined(v)}" for _, n, v in packets(20)],
    "with a checksum": [f"{joined(v)},{40_000 + sum(v) % 9973}" for _, _, v in packets(20)],
    "labelled": [f"ECG: {v}\nACC: {MOTION[n].tolist()}" for _, n, v in packets(100)],
    "labelled, bare": [f"ecg={joined(v)}" for _, _, v in packets(5)],
    "tagged": [f"ECG,{joined(v)}\nACC,{joined(MOTION[n])}" for _, n, v in packets(10)],
    "tagged, one each": [f"ECG,{x}\nACC,{joined(m)}" for x, m in zip(ECG, MOTION, strict=True)],
    "a letter": [f"E{x}" for x in ECG],
    "indexed": [f"ecg[{i % 100}] = {x}" for i, x in enumerate(ECG)],
    "a JSON list": [json.dumps(ECG.tolist())],
    "JSON lists": [json.dumps([v for _, _, v in packets(100)])],
    "JSON, numbered": [json.dumps({"seq": n, "ecg": v}) for _, n, v in packets(25)],
}
TIMED = {
    "time first": [f"{1000 + t},{joined(v)}" for t, _, v in packets(8)],
    "clock first": [f"{clock(t / 1000)},{joined(v)}" for t, _, v in packets(20)],
    "prefixed": [f"{clock(t / 1000)} -> {v}" for t, _, v in packets(20)],
    "numbered titles": [f"time_ms,{joined(f's{i}' for i in range(10))}"]
    + [f"{t},{joined(v)}" for t, _, v in packets(10)],
    "one title for all": ["time_ms,ecg"] + [f"{t},{joined(v)}" for t, _, v in packets(10)],
    "a quoted list": ["ts,hr,ecg"] + [f'{t},72,"{v}"' for t, _, v in packets(50)],
    "a bare list": ["time,samples"] + [f"{t},{v}" for t, _, v in packets(50)],
    "spaces in a cell": ["time,ecg"] + [f"{t},{joined(v, ' ')}" for t, _, v in packets(50)],
    "semicolons in a cell": ["time,ecg"] + [f"{t},{joined(v, ';')}" for t, _, v in packets(50)],
    "commas in a cell": ["time;ecg"] + [f"{t};{joined(v)}" for t, _, v in packets(50)],
    "labels": [f"ts={t} seq={n} ecg={v}" for t, n, v in packets(25)],
    "JSON lines": [json.dumps({"ecg_start": 17e11 + t, "data": v}) for t, _, v in packets(200)],
    "Python's objects": [str({"t": t, "ok": None, "ecg": v}) for t, _, v in packets(20)],
    "MQTT": [f"bed/1 {json.dumps({'ts': t, 'values': joined(v)})}" for t, _, v in packets(20)],
    "by type": [
        json.dumps({"type": kind, "time": t, "data": data})
        for t, n, v in packets(20)
        for kind, data in (("acc", MOTION[n : n + 30].ravel().tolist()), ("ecg", v))
    ],
    "a stated rate": [json.dumps({"fs": 200, "ecg": v}) for _, _, v in packets(20)],
    "nested packets": [
        json.dumps({"data": [{"ecg": {"Timestamp": t, "Samples": v}} for t, _, v in packets(16)]})
    ],
    "packets of records": [
        json.dumps({"id": 7, "samples": [{"t": t + 5 * i, "v": x} for i, x in enumerate(v)]})
        for t, _, v in packets(20)
    ],
    "a channel a line": [joined(range(0, 5 * len(ECG), 5)), joined(ECG)],
    "named lines": ["time," + joined(range(0, 5 * len(ECG), 5)), "ecg," + joined(ECG)],
}
RECORDS = [{"time_ms": t, "red": red, "ir": ir} for t, red, ir in rows()]
PAIRS = np.column_stack([RED, IR]).reshape(-1, 10, 2)
TWO_CHANNELS = {
    "records": [json.dumps(RECORDS)],
    "records under a key": [json.dumps({"age": 30, "log": RECORDS}, indent=1)],
    "a record a line, in a list": ["[", *(f"{json.dumps(each)}," for each in RECORDS)],
    "made-up keys": [json.dumps({f"-N{i:x}": each for i, each in enumerate(RECORDS)})],
    "times as keys": [json.dumps({17 * 10**11 + t: {"red": r, "ir": i} for t, r, i in rows()})],
    "numbers as text": [
        json.dumps({"at": f"2024-01-01T{clock(t / 1000)}Z", "ppg": {"red": str(r), "ir": str(i)}})
        for t, r, i in rows()
    ],
    "pandas, by column": [
        json.dumps({key: {n: r[key] for n, r in enumerate(RECORDS)} for key in RECORDS[0]})
    ],
    "pandas, split": [json.dumps({"columns": ["t", "red", "ir"], "data": rows()})],
    "rows": [json.dumps(rows())],
    "lists with clocks": [
        json.dumps(
            {
                "time": [clock(t / 1000) for t, _, _ in rows()],
                "red": RED.tolist(),
                "ir": IR.tolist(),
            }
        )
    ],
    "two lists a packet": [
        json.dumps({"t": 200 * n, "red": p[:, 0].tolist(), "ir": p[:, 1].tolist()})
        for n, p in enumerate(PAIRS)
    ],
    "pairs": [json.dumps({"t": 200 * n, "ppg": p.tolist()}) for n, p in enumerate(PAIRS)],
    "in turn": [f"{200 * n},{joined(p.ravel())}" for n, p in enumerate(PAIRS)],
    "a list a line": [
        f"{clock(n / 5)} -> RED: {p[:, 0].tolist()}\n{clock(n / 5)} -> IR: {p[:, 1].tolist()}"
        for n, p in enumerate(PAIRS)
    ],
    "a label before a row": [f"Data: {joined(row)}" for row in rows()],
    "a tag before a row": [f"$PPG,{joined(row)}" for row in rows()],
    "a sensor column": ["time,sensor,value"] + [f"{t},red,{r}\n{t},ir,{i}" for t, r, i in rows()],
    "the same, untitled": [f"{t},red,{r}\n{t},ir,{i}" for t, r, i in rows()],
    "Teleplot": [f">red:{1000 + t}:{r}\n>ir:{1000 + t}:{i}" for t, r, i in rows()],
    "letters": [f"T{t}R{r}I{i}" for t, r, i in rows()],
    "a column of states": ["ms,state,red,ir"]
    + [f"{t},{'sit' if t < 9000 else 'walk'},{r},{i}" for t, r, i in rows()],
}


@pytest.mark.parametrize("style", UNTIMED)
def test_packets_without_a_clock_ask_for_the_rate(log, style):
    path = log(UNTIMED[style])
    with pytest.raises(InputError, match="add --fs"):
        read(path)
    _, channel = read_channel(path, fs_hz=200)
    assert channel.signal == "ecg"
    np.testing.assert_array_equal(channel.samples, ECG)


@pytest.mark.parametrize("style", TIMED)
def test_packets_with_a_clock(log, style):
    _, channel = read_channel(log(TIMED[style]))
    assert (channel.signal, channel.fs_hz) == ("ecg", 200)
    np.testing.assert_array_equal(channel.samples, ECG)


@pytest.mark.parametrize("style", TWO_CHANNELS)
def test_records_of_two_channels(log, style):
    channels = read(log(TWO_CHANNELS[style])).channels
    assert [each.fs_hz for each in channels] == [50, 50]
    np.testing.assert_array_equal([each.samples for each in channels], [RED, IR])


@pytest.mark.parametrize("style", ["JSON, numbered", "numbered", "labels", "time first"])
def test_a_lost_packet_is_a_gap(log, style):
    lines = (UNTIMED | TIMED)[style]
    size = len(ECG) // len(lines)
    _, channel = read_channel(log(lines[:50] + lines[52:]), fs_hz=200)
    lost = np.arange(len(ECG)) // size // 2 == 25
    np.testing.assert_array_equal(channel.samples, np.where(lost, np.nan, ECG))


@pytest.mark.parametrize("count", [2, 3, 12, 32])
def test_like_channels_are_not_one_signal(log, count):
    table = np.column_stack([microvolts(200, 10, seed) for seed in range(count)])
    channels = read(log(map(joined, table)), fs_hz=200).channels
    np.testing.assert_array_equal(np.transpose([each.samples for each in channels]), table)


def test_a_list_at_another_rate_is_named_and_can_be_picked(log):
    path = log(f"ECG: {v}\nPPG: {IR[25 * n : 25 * n + 25].tolist()}" for _, n, v in packets(100))
    assert "other rates: PPG; --channel" in " ".join(read(path, fs_hz=200).notes)
    np.testing.assert_array_equal(read_channel(path, "ppg", fs_hz=50)[1].samples, IR)


def test_a_pulse_sensors_letters(log):
    lines = (f"S{x // 100}" + "\nB72\nQ833" * (i % 42 == 20) for i, x in enumerate(IR))
    np.testing.assert_array_equal(read(log(lines), fs_hz=50).channels[0].samples, IR // 100)
