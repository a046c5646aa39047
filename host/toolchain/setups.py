"""Each channel's setup: from a profile, into a board's manifest, and back."""

import json
import zlib
from pathlib import Path
from typing import Any

from ..boards import Board
from ..errors import InputError
from ..firmware import protocol
from .bandwidth import block_samples
from .golden import fingerprint
from .sources import firmware_folder

Setup = dict[str, Any]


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


def announced_setups(
    manifest: dict[str, Any], board: Board | None = None, version: int = protocol.VERSION
) -> dict[str, Setup]:
    """Rebuild the setups of a board that said hello. A user's own model comes from `board`.

    The setups of a version 1 board have `"version": 1`, so that a chain can give the stages that
    such a board runs. Its default detectors are those now called compact.
    """
    setups = {name: {**setup, "signal": name} for name, setup in manifest["channels"].items()}
    for name, setup in setups.items():
        if version == 1:
            setup["version"] = 1
            if name != "timing" and setup.get("detector") == "default":
                setup["detector"] = "compact"
        if name != "timing":
            _check_detector(None, name, str(setup.get("detector")))
        for feature in setup.get("features", ()):
            if f"with_{feature}" not in _chain_names():
                raise InputError(
                    f"The board has a feature {feature!r} that this release lacks; if it is a "
                    "project's, name its folder with --project."
                )
        if "model" in setup:
            setup["weights"] = _weights(board.ecg.model if board and board.ecg else "")
            if _checksum(setup["weights"]) != setup.pop("model"):
                raise InputError(
                    "The board ran another beat model than this one; give its profile with --board."
                )
    return setups


def manifest_text(board: Board, setups: dict[str, Setup]) -> str:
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


def detectors(signal: str) -> list[str]:
    """Name the detectors that a board can run on a signal."""
    names = (name for name in _chain_names() if name.startswith(f"{signal}_"))
    return sorted(name.removeprefix(f"{signal}_").replace("_", "-") for name in names)


def _chain_names() -> list[str]:
    return [path.stem for path in (firmware_folder() / "chains").glob("*.py")]


def _check_detector(board: Board | None, signal: str, detector: str) -> None:
    known = detectors(signal)
    if detector.lower().replace("_", "-") not in known:
        raise InputError(
            f"{board.name if board else 'The board'}: {signal}.detector must be one of "
            f"{', '.join(known)}, not {detector!r}; if it is a project's, name its folder with "
            "--project."
        )
