"""Turn a board profile into the configuration that its firmware runs with."""

import json
import zlib
from pathlib import Path
from typing import Any

from .. import boards, firmware
from ..boards import Board
from ..errors import InputError
from ..firmware.drivers.parts import PARTS
from .bandwidth import block_samples, check_link
from .golden import fingerprint

Setup = dict[str, Any]

_STEPS_PER_MA = 5
_LONGEST_POLL_MS = 80
_HALF_FIFO_SAMPLES = min(part.depth for part in PARTS) // 2


def load_board(board: str | Path | Board) -> Board:
    """Load a board by name or path."""
    try:
        return board if isinstance(board, Board) else boards.load(board)
    except boards.ProfileError as error:
        raise InputError(str(error)) from error


def firmware_folder(edited: str | Path | None = None) -> Path:
    """Give the shipped firmware, or a user's copy after a look that it is one."""
    if edited is None:
        return Path(firmware.__file__).parent
    folder = Path(edited)
    for needed in ("main.py", "kernels", "chains"):
        if not (folder / needed).exists():
            raise InputError(f"{folder} has no {needed}; give a whole copy of firmware/.")
    return folder


def channel_setups(board: Board) -> dict[str, Setup]:
    """Give each channel's setup, from which `chain_for` makes its stages."""
    setups: dict[str, Setup] = {}
    for signal, table in (("ecg", board.ecg), ("ppg", board.ppg)):
        if table:
            _check_detector(board, signal, table.detector)
            detector = table.detector.lower().replace("-", "_")
            setups[signal] = {"signal": signal, "fs_hz": table.fs_hz, "detector": detector}
            if table.features:
                setups[signal]["features"] = list(table.features)
    if board.ecg and "classes" in board.ecg.features:
        setups["ecg"]["weights"] = _weights(board.ecg.model)
    if board.ppg and {"contact", "led", "oximetry"} & set(board.ppg.features):
        setups["ppg"]["finger_counts"] = board.ppg.finger_counts
    if board.ppg and "oximetry" in board.ppg.features:
        setups["ppg"]["spo2_calibration"] = [round(100 * k) for k in board.ppg.spo2_calibration]
    if board.arrival_time and board.ecg and board.ppg:
        rates = {"ecg_fs_hz": board.ecg.fs_hz, "ppg_fs_hz": board.ppg.fs_hz}
        setups["timing"] = {"signal": "timing", "detector": "default", **rates}
    return setups


def configure(board: Board) -> dict[str, Any]:
    """Make the argument of `firmware.main.run`, or refuse what the board cannot do."""
    setups = channel_setups(board)
    config: dict[str, Any] = {
        "chip": board.chip,
        "channels": setups,
        "block": block_samples(board),
        "poll_ms": _poll_ms(board),
        "manifest": _manifest(board, setups),
    }
    if board.ecg:
        config["adc"] = {"pin": board.ecg.pin, "bits": board.adc_bits}
    if ppg := board.ppg:
        config["i2c"] = {"bus": ppg.i2c_bus, "sda": ppg.sda, "scl": ppg.scl, "hz": ppg.i2c_hz}
        config["sensor"] = {
            "fs_hz": ppg.fs_hz,
            "averaging": ppg.averaging,
            "range_na": ppg.range_na,
            "swap_leds": ppg.swap_leds,
            "ir_current": round(ppg.ir_ma * _STEPS_PER_MA),
            "red_current": round(ppg.red_ma * _STEPS_PER_MA),
        }
        _check_sensor_rate(board.name, ppg.sensor, config["sensor"])
    check_link(board, setups, config["poll_ms"])
    return config


def announced_setups(manifest: dict[str, Any], board: Board | None = None) -> dict[str, Setup]:
    """Rebuild the setups of a board that said hello. A user's own model comes from `board`."""
    setups = {name: {**setup, "signal": name} for name, setup in manifest["channels"].items()}
    for name, setup in setups.items():
        if name != "timing":
            _check_detector(None, name, str(setup.get("detector")))
        if "model" in setup:
            setup["weights"] = _weights(board.ecg.model if board and board.ecg else "")
            if _checksum(setup["weights"]) != setup.pop("model"):
                raise InputError(
                    "The board ran another beat model than this one; give its profile with --board."
                )
    return setups


def _manifest(board: Board, setups: dict[str, Setup]) -> str:
    """Say what the board runs, in few enough bytes for an ATmega8."""
    channels = {}
    for name, setup in setups.items():
        channels[name] = {key: setup[key] for key in setup if key not in ("signal", "weights")}
        if "weights" in setup:
            channels[name]["model"] = _checksum(setup["weights"])
    manifest = {
        "board": board.name[:32],
        "block": block_samples(board),
        "kernels": fingerprint(setups),
        "channels": channels,
    }
    return json.dumps(manifest, separators=(",", ":"))


def _weights(model: str) -> list[int]:
    from ..classification.model import board_weights

    return board_weights(Path(model) if model else None)


def _checksum(weights: list[int]) -> int:
    return zlib.crc32(json.dumps(weights).encode())


def _poll_ms(board: Board) -> int:
    """Come back before the FIFO is half full, and never in step with the sensor.

    Polls that drift against the samples let a reader of the stamps find the sensor's true phase.
    """
    half_fifo_ms = 1000 * _HALF_FIFO_SAMPLES // board.ppg.fs_hz if board.ppg else _LONGEST_POLL_MS
    return min(half_fifo_ms, _LONGEST_POLL_MS) - 1


def _check_detector(board: Board | None, signal: str, detector: str) -> None:
    chains = (firmware_folder() / "chains").glob(f"{signal}_*.py")
    known = sorted(path.stem.removeprefix(f"{signal}_").replace("_", "-") for path in chains)
    if detector.lower().replace("_", "-") not in known:
        raise InputError(
            f"{board.name if board else 'The board'}: {signal}.detector must be one of "
            f"{', '.join(known)}, not {detector!r}."
        )


def _check_sensor_rate(board_name: str, part_name: str, sensor: dict[str, Any]) -> None:
    part = next(part for part in PARTS if part.name.lower() == part_name)
    if not part.settings(sensor):
        rates = [rate for rate in range(25, 1001) if part.settings({**sensor, "fs_hz": rate})]
        raise InputError(
            f"{board_name}: ppg.fs_hz must be one of {', '.join(map(str, rates))} on a "
            f"{part.name} with this averaging, not {sensor['fs_hz']}."
        )
