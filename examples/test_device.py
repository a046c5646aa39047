"""One test body for every target and for a real board.

pytest examples/test_device.py
pytest examples/test_device.py --dicrotic-target=avr --dicrotic-target=/dev/ttyACM0
"""

import numpy as np
import pytest

from dicrotic import Channel
from dicrotic.device import Device
from dicrotic.hw_sim import Subject


def test_it_streams_without_loss(device: Device) -> None:
    result = device.stream(seconds=3)
    assert result.bit_exact, result.problem
    assert result.gaps == 0


@pytest.mark.parametrize("heart_rate_bpm", [50, 140])
def test_it_finds_the_heart_rate_of_an_injected_ecg(device: Device, heart_rate_bpm: int) -> None:
    ecg_mv = Subject(heart_rate_bpm=heart_rate_bpm).ecg_mv(np.arange(0, 12, 1 / 250))
    result = device.play(Channel("II", ecg_mv, fs_hz=250, signal="ecg"))
    assert result.bit_exact, result.problem
    assert result.heart_rate_bpm == pytest.approx(heart_rate_bpm, rel=0.05)


@pytest.mark.needs_bench
def test_it_recovers_from_a_loose_sensor(device: Device) -> None:
    device.fault("unplug", after_s=1, duration_s=0.5)
    result = device.stream(seconds=3)
    assert result.bit_exact, result.problem
    assert len(result.channels["ppg"].gaps_s) == 1
    assert result.channels["ppg"].checked_until_s > 2.5
