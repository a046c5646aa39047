"""Whatever a terminal or a logger puts before a line, the line reads the same."""

import numpy as np
import pytest

from dicrotic.files import read, read_channel
from support.logs import clock, light

IR, RED = light(50, 8), light(50, 8, 70_000)
PREFIXES = {
    "Arduino": "{clock} -> ",
    "Arduino 2": "{colons} -> ",
    "PlatformIO": "{clock} > ",
    "Tera Term": "[2024-01-01 {clock}] ",
    "Tera Term, old": "[Mon Jan 01 {clock} 2024] ",
    "Tera Term, elapsed": "[0 {clock}] ",
    "CoolTerm": "2024-01-01 {seconds}\t",
    "CoolTerm, time only": "{clock}\t",
    "PuTTY with stamps": "{clock}: ",
    "a phone's terminal": "{clock} ",
    "American": "1/2/2024 {clock} AM - ",
    "ISO": "2024-01-01T{clock}+01:00 ",
    "semicolon": "01.02.2024 {clock};",
    "no space": "[{clock}]",
    "direction": "[{clock}] RX: ",
    "ESP-IDF": "\x1b[0;32mI ({ms}) MAX30102: ",
    "ESP-IDF by the clock": "I ({clock}) main: ",
    "ESP-IDF in PlatformIO": "{clock} > I ({ms}) app_main: ",
    "ESP32 Arduino": "[{ms:6}][I][main.cpp:42] loop(): ",
    "ESPHome": "[{seconds}][D][sensor:094]: ",
    "Zephyr": "[{clock},000] <inf> ppg_app: ",
    "grabserial": "[{elapsed:12.6f} 0.020000] ",
    "Python": "2024-01-01 {comma} - serial - INFO - ",
    "logcat": "01-02 {clock}  4321  4350 D BleService: ",
}
BODIES = {
    "commas": "{red},{ir}",
    "spaces": "{red} {ir}",
    "tabs": "{red}\t{ir}",
    "labels": "red={red}, ir={ir}",
    "words": "RED {red} IR {ir}",
    "with millis": "{ms},{red},{ir}",
    "JSON": '{{"red": {red}, "ir": {ir}}}',
    "bytes": "b'{red},{ir}\\r\\n'",
}


def line(pattern, i):
    time = clock(36_000 + i / 50)
    return pattern.format(
        clock=time,
        colons=time.replace(".", ":"),
        comma=time.replace(".", ","),
        seconds=time[:8],
        ms=300 + 20 * i,
        elapsed=i / 50,
        red=RED[i],
        ir=IR[i],
    )


@pytest.mark.parametrize("prefix", PREFIXES)
def test_any_prefix_before_any_line(log, prefix):
    for body in BODIES.values():
        lines = [line(PREFIXES[prefix] + body, i) for i in range(len(IR))]
        banner = [
            "=~=~=~= PuTTY log 2024.01.01 10:00:00 =~=~=~=",
            line(PREFIXES[prefix], 0) + "Ready",
        ]
        channels = read(log([*banner, *lines])).channels
        assert [each.fs_hz for each in channels] == [50, 50], lines[0]
        np.testing.assert_array_equal([each.samples for each in channels], [RED, IR], lines[0])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("10:00:00.000 -> red,ir", "{clock} -> {red},{ir}"),
        ("Time\tred,ir", "{clock}\t{red},{ir}"),
        ("Date Time red ir", "2024-01-01 {clock} {red} {ir}"),
        ("time\tred\tir", "{clock}\t{red}\t{ir}"),
        ("time , red , ir", "{clock} , {red} , {ir}"),
    ],
)
def test_a_header_fits_with_or_without_the_prefix(log, header, row):
    recording = read(log([header, *(line(row, i) for i in range(len(IR)))]))
    assert [(each.name, each.fs_hz) for each in recording.channels] == [("red", 50), ("ir", 50)]


def test_a_decimal_comma_after_a_clock_is_one_number(log):
    rows = (f"{clock(i / 50)}\t{x / 1000:.3f}".replace(".", ",") for i, x in enumerate(IR))
    (channel,) = read(log(["Zeit\tPPG", *rows])).channels
    np.testing.assert_allclose(channel.samples, IR / 1000)


def test_a_terminal_that_stamps_only_each_chunk(log):
    lines = (line("[{clock}] " * (i % 5 == 0) + "{ir}", i) for i in range(len(IR)))
    (channel,) = read(log(lines)).channels
    assert channel.fs_hz == 50
    np.testing.assert_array_equal(channel.samples, IR)


def test_a_loggers_tag_names_the_signal_and_other_tags_are_messages(log):
    row = "I ({ms}) ppg: {ir}"
    lines = (line(row + "\nI ({ms}) hr: 72" * (i % 40 == 9), i) for i in range(len(IR)))
    _, channel = read_channel(log(lines))
    assert channel.name == "ppg"
    np.testing.assert_array_equal(channel.samples, IR)
