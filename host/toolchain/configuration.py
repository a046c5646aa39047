"""Turn a board profile into the configuration that its firmware runs with."""

from typing import Any

from ..boards import Board
from ..errors import InputError
from ..firmware.drivers.parts import PARTS
from .bandwidth import block_samples, check_link
from .setups import channel_setups, manifest_text

_STEPS_PER_MA = 5
_LONGEST_POLL_MS = 80
_BITS_AN_I2C_BYTE = 9
_LONGEST_BURST_BYTES = 96
_WIDEST_SAMPLE_BYTES = 2 * max(part.word_bytes for part in PARTS)
# An ECG sample that is three quarters of a period late counts as a gap.
_BURST_SHARE_OF_ECG_PERIOD = 0.15
# An ESP32 rounds a time-out down to whole 10 ms ticks, and the first may be all but over.
_I2C_PATIENCE_US = 30_000
_HALF_FIFO_SAMPLES = min(part.depth for part in PARTS) // 2


def configure(board: Board) -> dict[str, Any]:
    """Make the argument of `firmware.main.run`, or refuse what the board cannot do."""
    setups = channel_setups(board)
    config: dict[str, Any] = {
        "chip": board.chip,
        "port": board.facts.port,
        "uart_baud": board.facts.console_baud,
        "channels": setups,
        # The Python firmware drains a whole FIFO at once, even where it stands in for an ATmega.
        "block": max(block_samples(board), *(part.depth for part in PARTS)),
        "poll_ms": _poll_ms(board),
        "manifest": manifest_text(board, setups),
    }
    if board.ecg:
        config["adc"] = {"pin": board.ecg.pin, "bits": board.adc_bits}
    if ppg := board.ppg:
        byte_us = _BITS_AN_I2C_BYTE * 1e6 / ppg.i2c_hz
        burst_bytes = _burst_bytes(board, byte_us)
        config["i2c"] = {
            "bus": ppg.i2c_bus,
            "sda": ppg.sda,
            "scl": ppg.scl,
            "hz": ppg.i2c_hz,
            "timeout_us": round(burst_bytes * byte_us) + _I2C_PATIENCE_US,
        }
        config["sensor"] = {
            "fs_hz": ppg.fs_hz,
            "burst_bytes": burst_bytes,
            "averaging": ppg.averaging,
            "range_na": ppg.range_na,
            "swap_leds": ppg.swap_leds,
            "ir_current": round(ppg.ir_ma * _STEPS_PER_MA),
            "red_current": round(ppg.red_ma * _STEPS_PER_MA),
        }
        _check_sensor_rate(board.name, ppg.sensor, config["sensor"])
    check_link(board, setups, config["poll_ms"])
    return config


def _burst_bytes(board: Board, byte_us: float) -> int:
    """Size one read of the FIFO. On an ESP32 the ECG's timer callback waits for its end."""
    if not board.ecg or board.facts.port != "esp32":
        return _LONGEST_BURST_BYTES
    allowed_bytes = int(_BURST_SHARE_OF_ECG_PERIOD * 1e6 / board.ecg.fs_hz / byte_us)
    return min(max(allowed_bytes, _WIDEST_SAMPLE_BYTES), _LONGEST_BURST_BYTES)


def _poll_ms(board: Board) -> int:
    """Come back before the FIFO is half full, and never in step with the sensor.

    Polls that drift against the samples let a reader of the stamps find the sensor's true phase.
    """
    half_fifo_ms = 1000 * _HALF_FIFO_SAMPLES // board.ppg.fs_hz if board.ppg else _LONGEST_POLL_MS
    return min(half_fifo_ms, _LONGEST_POLL_MS) - 1


def _check_sensor_rate(board_name: str, part_name: str, sensor: dict[str, Any]) -> None:
    part = next(part for part in PARTS if part.name.lower() == part_name)
    if not part.settings(sensor):
        rates = [rate for rate in range(25, 1001) if part.settings({**sensor, "fs_hz": rate})]
        raise InputError(
            f"{board_name}: ppg.fs_hz must be one of {', '.join(map(str, rates))} on a "
            f"{part.name} with this averaging, not {sensor['fs_hz']}."
        )
