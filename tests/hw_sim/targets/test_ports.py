"""Each chip's port keeps the firmware waiting in its own way. Older firmware lost samples there."""

from dataclasses import replace

import pytest

import dicrotic
from dicrotic import boards
from dicrotic.hw_sim import Bench, Fault, OpenPoints, Subject
from dicrotic.hw_sim.targets.micropython import MicroPythonBoard
from dicrotic.toolchain.configuration import configure
from dicrotic.toolchain.sources import firmware_folder
from support.firmware import edited_firmware, plain_board

MICROPYTHON_PROFILES = [n for n in boards.names() if boards.load(n).family == "micropython"]


def with_ppg(name, **changes):
    board = boards.load(name)
    return replace(board, ppg=replace(board.ppg, **changes))


def gaps(board, seconds, firmware=None, bench=None, edit_config=lambda _: None):
    config = configure(board)
    edit_config(config)
    bench = bench or Bench(Subject(), board.ppg.sensor)
    with MicroPythonBoard(bench, firmware_folder(firmware), config) as running:
        result = dicrotic.verify(target=running, board=board, seconds=seconds)
    return {name: len(report.gaps_s) for name, report in result.channels.items()}


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
@pytest.mark.parametrize("name", MICROPYTHON_PROFILES)
def test_a_shipped_profile_loses_nothing(name, sensor):
    """benchmarks/ten_minutes.py does the same for ten minutes."""
    result = dicrotic.verify(board=with_ppg(name, sensor=sensor), seconds=8)
    assert (result.problem, result.gaps) == (None, 0)
    assert all(result.channels[signal].samples > 700 for signal in ("ecg", "ppg"))


@pytest.mark.parametrize("name", ["esp32", "esp32-s3", "esp32-c3"])
def test_writing_a_frame_at_once_holds_up_an_esp32s_timer(name):
    assert gaps(boards.load(name), 3, edit_config=lambda c: c.update(uart_baud=0))["ecg"] > 5


def test_a_time_out_of_10_ms_ends_at_an_esp32s_next_tick():
    lost = gaps(boards.load("esp32"), 10, edit_config=lambda c: c["i2c"].update(timeout_us=10_000))
    assert lost["ppg"] > 2


def test_reading_the_fifo_at_once_holds_up_an_esp32s_timer():
    board = with_ppg("esp32", sensor="max30102", i2c_hz=100_000)
    assert gaps(board, 3)["ecg"] == 0
    assert gaps(board, 3, edit_config=lambda c: c["sensor"].update(burst_bytes=96))["ecg"] > 2


def test_a_picos_machine_timer_waits_for_a_long_transfer(tmp_path):
    board = plain_board(sensor="max30102", i2c_hz=50_000)
    copy = edited_firmware(tmp_path, "ecg_channel.py", "= PioTicker if", "= TimerTicker if")
    assert gaps(board, 3)["ecg"] == 0
    assert gaps(board, 3, copy)["ecg"] > 2


def test_a_backlog_on_a_slow_bus_outlasts_a_time_out_of_10_ms():
    def released(config):
        config["i2c"]["timeout_us"] = 10_000
        config["sensor"]["burst_bytes"] = 192

    def stalled():
        return Bench(Subject(), "max30102", faults=[Fault("stall", 1, 0.2)])

    board = plain_board(ecg=False, sensor="max30102", i2c_hz=100_000)
    assert gaps(board, 2, bench=stalled())["ppg"] == 0
    assert gaps(board, 2, bench=stalled(), edit_config=released)["ppg"] == 1


def test_computing_takes_time_in_which_an_esp32s_timer_waits(tmp_path):
    loop = "    for i in range(count):\n"
    slow = f"{loop}        for _ in range(1500):\n            block[i] += 0\n"
    copy = edited_firmware(tmp_path, "kernels/curvature.py", loop, slow)
    assert gaps(boards.load("esp32"), 2, copy)["ecg"] > 2


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
def test_a_sensor_that_takes_60_ms_to_reset_is_waited_for(sensor, tmp_path):
    def problem(firmware):
        bench = Bench(Subject(), sensor, open_points=OpenPoints(reset_us=60_000))
        with MicroPythonBoard(bench, firmware, configure(plain_board(ecg=False))) as running:
            return dicrotic.verify(target=running, seconds=2).problem

    deadline = "_RESET_DEADLINE_MS = const(%d)"
    assert problem(firmware_folder()) is None
    assert problem(edited_firmware(tmp_path, "drivers/max3010x.py", deadline % 100, deadline % 20))


def test_the_python_firmware_takes_a_full_fifo_for_an_atmegas_profile():
    board = with_ppg("uno", sensor="max30102")
    bench = Bench(Subject(), "max30102", board.adc_bits, [Fault("stall", 1, 0.5)])
    assert gaps(board, 2, bench=bench)["ppg"] == 1


def test_an_esp32_reads_only_its_usable_range():
    bench = Bench(Subject(), faults=[Fault("lead-off", 0, 1)])
    bench.adc.connect(boards.CHIPS["esp32"])
    assert bench.adc.code(500_000) == pytest.approx(4095 * 2450 / 3100, abs=1)


def test_a_c3_is_held_to_its_uarts_speed_even_over_usb():
    board = with_ppg("esp32-c3", sensor="max30102", fs_hz=1000)
    with pytest.raises(dicrotic.InputError, match="carries 115200, even over USB"):
        configure(replace(board, link=replace(board.link, baud=0)))
