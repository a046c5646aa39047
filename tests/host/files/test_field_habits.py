"""More ways in which sketches, scripts and apps save a signal. Each reads like a clean file."""

import json

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.files import read, read_channel
from support.logs import clock, light, microvolts

IR, RED, ECG = light(100, 10), light(100, 10, 70_000, seed=1), microvolts(250, 10)
PACKETS = ECG.reshape(-1, 25).tolist()
TRIGGER = 3.2 - 0.15 * (np.arange(len(ECG)) % 150 < 8) + 1e-7 * ECG
RR_S = 0.83 + 0.04 * np.sin(1.3 * np.arange(300))
KEPT = [i for i in range(300) if not 100 < i < 200]


def light_lines(pattern):
    rows = enumerate(zip(RED, IR, strict=True))
    return [
        pattern.format(i=i, ms=10 * i, red=red, ir=ir, at=clock(36_055 + i / 100))
        for i, (red, ir) in rows
    ]


def ecg_lines(pattern):
    return [pattern.format(ecg=ecg, trigger=TRIGGER[i]) for i, ecg in enumerate(ECG)]


TIMED_LIGHT = {
    "newest first": ["time,ir", *light_lines("2024-03-01T{at},{ir}")[::-1]],
    "rows stored twice": ["ms,ir", *np.repeat(light_lines("{ms},{ir}"), 1 + (IR % 99 == 0))],
    "time as in a file's name": [x.replace(":", "-") for x in light_lines("2024-03-01_{at},{ir}")],
    "time as digits": [x.replace(":", "") for x in light_lines("20240301{at},{ir}")],
    "a sketch's own prefix": light_lines("{ms} ms: {ir}"),
    "loguru": light_lines("2024-03-01 {at} | INFO     | __main__:read:42 - {ir}"),
    "colons": light_lines("{ms}:{ir}"),
    "framed": light_lines("/*{ms},{ir}*/"),
    "bytes in a cell": light_lines("{at},\"b'{ir},{red}\\r\\n'\""),
    "a line that clears itself": light_lines("\x1b[2K\x1b[1Gms={ms} ir={ir}"),
}
UNTIMED_LIGHT = {
    "numbered labels": light_lines("Sample {i}: {ir}"),
    "labels above their values": light_lines("Red:\n{red}\nIR:\n{ir}"),
    "two channels in turn": light_lines("{ir}\n{red}"),
}
ECGS = {
    "objects in a row": "".join(
        json.dumps({"t": 100 * i, "ecg": p}) for i, p in enumerate(PACKETS)
    ),
    "indented objects": [
        json.dumps({"t": 100 * i, "ecg": p}, indent=2) for i, p in enumerate(PACKETS)
    ],
    "JSON in JSON": [
        json.dumps({"t": 100 * i, "payload": json.dumps({"ecg": p})}) for i, p in enumerate(PACKETS)
    ],
    "JSON in CSV": [f'{clock(i / 10)},"{{""ecg"": {p}}}"' for i, p in enumerate(PACKETS)],
    "tuples": [str(("ECG", 6 * 10**17 + 10**8 * i, p)) for i, p in enumerate(PACKETS)],
    "NumPy's print": ["fs=250", *(str(np.array(p)) for p in PACKETS)],
    "quoted names": ["fs=250", 'ChannelNames= "Sync" "ECG II"', *ecg_lines("{trigger}\t{ecg}")],
    "keys on one line": ["# fs=250 channels=trigger,ecg", *ecg_lines("{trigger},{ecg}")],
    "an unnamed trigger": ["fs=250", *ecg_lines("{trigger},{ecg}")],
    "a watch": [
        *('Date of Birth,"Jan 1, 1980"', "Recorded Date,2020-01-05 10:00:00 -0500", "Symptoms,"),
        *("Sample Rate,250 hertz", "", "Lead,Lead I", "Unit,µV", "", *ecg_lines("{ecg}")),
    ],
    "a watch in German": ['Messrate,"250,000 Hertz"', "Einheit,µV", *ecg_lines("{ecg},000")],
}


@pytest.mark.parametrize("style", TIMED_LIGHT | UNTIMED_LIGHT)
def test_light(log, style):
    lines, fs_hz = (
        (TIMED_LIGHT[style], None) if style in TIMED_LIGHT else (UNTIMED_LIGHT[style], 100)
    )
    _, channel = read_channel(log(lines), fs_hz=fs_hz)
    assert (channel.signal, channel.fs_hz) == ("ppg", 100)
    np.testing.assert_array_equal(channel.samples, IR)


@pytest.mark.parametrize("style", ECGS)
def test_an_ecg(log, style):
    _, channel = read_channel(log(ECGS[style]))
    assert (channel.signal, channel.fs_hz) == ("ecg", 250)
    np.testing.assert_array_equal(channel.samples, ECG)


def test_a_waveform_named_like_intervals(log):
    path = log(["t,RR", *(f"{4 * i},{2000 + value}" for i, value in enumerate(ECG))])
    np.testing.assert_array_equal(read_channel(path, signal="ecg")[1].samples, ECG + 2000)


def test_timestamps_alone_are_no_signal(log):
    with pytest.raises(InputError, match="no signal"):
        read_channel(log([6 * 10**17 + 10**8 * i for i in range(500)]), signal="ecg", fs_hz=250)


def test_a_slower_channel_in_the_same_table(log):
    rows = (f"{4 * i},{ecg},{'' if i % 5 else IR[i // 5 * 2]}" for i, ecg in enumerate(ECG))
    recording = read(log(["time,ecg,ir", *rows]))
    np.testing.assert_array_equal(recording["ir"].samples[::5], IR[::2])
    assert np.isnan(recording["ir"].samples).sum() < 5


def by_second(header, width=0):
    seconds = {}
    for i in KEPT:
        seconds.setdefault(int(RR_S[: i + 1].sum()) + 1, []).append(f"{1000 * RR_S[i]:.0f}")
    rows = ([clock(at), "72", *rr, *[""] * (width - len(rr))] for at, rr in seconds.items())
    return [header, *map(",".join, rows)]


@pytest.mark.parametrize("lines", [by_second("Time,HR,RR"), by_second("Time,HR,RR1,RR2", 2)])
def test_a_packets_intervals_in_several_cells(log, lines):
    recording = read(log(lines))
    np.testing.assert_allclose(recording.rr_s[~np.isnan(recording.rr_s)], RR_S[KEPT], atol=0.001)
    assert recording.duration_s == pytest.approx(RR_S.sum(), abs=1)
