"""What a header says of names and rates, and which channel follows from it."""

import json

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.files import pick_channel, read, read_channel
from dicrotic.files.choosing import red_and_ir
from support.logs import light, microvolts

ECG, PPG = microvolts(200, 10), light(200, 10)
TRIGGER = 3200 - 150 * (np.arange(len(ECG)) % 120 < 6) + np.arange(len(ECG)) % 2
DEVICE = {"sampling rate": 200, "column": ["nSeq", "A1", "A2"], "label": ["A1", "A2"]}


def table(row):
    return [row.format(i=i, n=i % 16, t=i / 200, a=TRIGGER[i], x=x) for i, x in enumerate(ECG)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["Interval=\t0.005 s", "ChannelTitle=\tStim\tECG", "Range=\t10 V\t2 mV"], "{t}\t{a}\t{x}"),
        (["Interval= 5 ms", "ChannelTitle=\tStim\tECG", "UnitName=\tV\tuV"], "{a}\t{x}"),
        (["# Sampling Rate (Hz):= 200.00", "# Labels:= Stim\tECG"], "{a}\t{x}"),
        (["# fs = 0.2 kHz", "# Columns: index, Stim, ECG"], "{i},{a},{x}"),
        (["Name: Trial 3", "Channel 1 = Stim", "Channel 2 = ECG", "Rate: 200 Hz"], "{a} {x}"),
        (["5 msec/sample", "2 channels", "Stim", "Volts", "ECG", "uV", "CH1\tCH2"], "{a}\t{x}"),
        (["# " + json.dumps({"00:07": DEVICE | {"sensor": ["Stim", "ECG"]}})], "{n}\t{a}\t{x}\t"),
    ],
    ids=["LabChart", "no time", "BioSPPy", "columns", "numbered", "BIOPAC", "BITalino"],
)
def test_names_in_a_header_are_names(log, header, row):
    recording, channel = read_channel(log([*header, *table(row)]))
    assert [(each.name, each.signal) for each in recording.channels] == [
        ("Stim", None),
        ("ECG", "ecg"),
    ]
    assert channel.fs_hz == 200
    np.testing.assert_array_equal(channel.samples, ECG)


@pytest.mark.parametrize("header", ["time,hr", "time,Trigger", "time,Force", "ChannelTitle=,Knee"])
def test_a_channel_called_something_else_is_used_only_when_asked(log, header):
    path = log([header, *table("{t},{x}")])
    with pytest.raises(InputError, match="add --signal ecg"):
        read_channel(path)
    np.testing.assert_array_equal(read_channel(path, signal="ecg")[1].samples, ECG)


@pytest.mark.parametrize(
    "header", ["value", "A0", "sensorValue", "Channel 1 (mV)", "Sensor ready", "Name: Trial", ""]
)
def test_a_name_that_says_nothing_leaves_it_to_the_shape(log, header):
    assert read_channel(log([header, *ECG]), fs_hz=200)[1].signal == "ecg"


def test_signal_takes_the_only_waveform_whatever_it_is_called(log):
    path = log(["t,spo2,ir,bpm", *(f"{i / 200},98,{x},{70 + i // 300}" for i, x in enumerate(ECG))])
    recording, channel = pick_channel(read(path), signal="ecg")
    assert (channel.name, channel.signal) == ("ir", "ecg")
    assert "By its name ir is PPG" in " ".join(recording.notes)


def test_a_log_of_heart_rates_is_no_signal(log):
    with pytest.raises(InputError, match="no ECG or PPG, only hr"):
        read(log(["time,hr", *(f"{1_700_000_000 + i},{70 + i % 5}" for i in range(99))]))


def test_a_first_sample_is_not_taken_for_the_rate(log):
    values = 40 + (PPG[0] - PPG) // 20
    path = log(["1700000000,", *(f"{x}," for x in values)])
    with pytest.raises(InputError, match="add --fs"):
        read(path)
    np.testing.assert_array_equal(read(path, fs_hz=200).channels[0].samples, values)


@pytest.mark.parametrize("opening", [["1700000000.000000", "64.000000"], ["1700000000", "64"]])
def test_a_wristbands_date_and_rate(log, opening):
    values = np.round((PPG[0] - PPG) / 31, 2)
    (channel,) = read(log([*opening, *values])).channels
    assert (channel.fs_hz, len(channel.samples)) == (64, len(values))


@pytest.mark.parametrize(
    "header", ["red,ir", "RED Count,IR Count", "redValue,irValue", "R,IR", "PPG_660nm,PPG_880nm"]
)
def test_red_and_infrared_are_known_by_name(log, header):
    red, ir = red_and_ir(read(log([header, *(f"{x - 9000},{x}" for x in PPG)]), fs_hz=200))
    assert (ir.samples - red.samples == 9000).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda p: read(3),
        lambda p: read(p, fs_hz="200"),
        lambda p: read(p, channel=[1]),
        pick_channel,
    ],
)
def test_a_wrong_type_is_named(log, call):
    with pytest.raises(InputError, match=r"cannot be .*; pass a"):
        call(log(table("{t},{x}")))
