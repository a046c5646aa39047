"""Write board.h: a profile, the wire format and the sensors' registers, for the C layer."""

import json
import math
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from ...boards import Board
from ...errors import InputError
from ...firmware import events, protocol
from ...firmware.drivers import parts
from ...firmware.drivers.parts import PARTS, Part, nearest_code
from ..bandwidth import block_samples, poll_ticks, tick_us
from .stages import Chains
from .translator.text import c_number

_CPU_HZ = (8_000_000, 16_000_000)
_LARGEST_BAUD_ERROR = 0.025
# The ATmega8's datasheet asks for this much of a controller.
_LEAST_TWI_DIVIDER = 10
_DEEPEST_FIFO = max(part.depth for part in PARTS)
# Stands in where a profile has no PPG, so that the driver still compiles. The linker drops it.
_NO_SENSOR = {"fs_hz": 100, "swap_leds": False}

Defines = dict[str, int | str]


def board_header(board: Board, config: dict[str, Any], chains: Chains) -> str:
    """Give the text of board.h, or refuse what an ATmega cannot do."""
    sections = {
        "The board": _board(board, config),
        "Its chains": _chains(chains, block_samples(board)),
        "The sensors, from drivers/parts.py": _sensors(board, config),
        "The wire format, from protocol.py and events.py": _wire_format(),
    }
    lines = ["/* Made from a board profile by dicrotic build. */", "#pragma once"]
    for title, defines in sections.items():
        lines.append(f"\n/* {title} */")
        for name, value in defines.items():
            text = value if isinstance(value, str) else f"({c_number(int(value))})"
            lines.append(f"#define {name} {text}")
    return "\n".join(lines) + "\n"


def _board(board: Board, config: dict[str, Any]) -> Defines:
    if board.cpu_hz not in _CPU_HZ:
        raise InputError(
            f"{board.name}: cpu_hz must be 8000000 or 16000000 on an ATmega, not {board.cpu_hz}."
        )
    if board.arrival_time:
        raise InputError(
            f"{board.name}: arrival_time needs more RAM than an ATmega has; set it to false, "
            "and let dicrotic analyze measure it."
        )
    i2c_hz = board.ppg.i2c_hz if board.ppg else 100_000
    return {
        "BAUD": board.link.baud,
        "BAUD_DIVIDER": _baud_divider(board),
        "TWI_DIVIDER": max(math.ceil((board.cpu_hz / i2c_hz - 16) / 2), _LEAST_TWI_DIVIDER),
        "TICK_US": tick_us(board),
        "ECG_PIN": board.ecg.pin if board.ecg else 0,
        "MANIFEST_TEXT": json.dumps(config["manifest"]),
    }


def _baud_divider(board: Board) -> int:
    exact = board.cpu_hz / 8 / board.link.baud
    nearest = min(max(round(exact), 1), 4096)
    if abs(exact / nearest - 1) > _LARGEST_BAUD_ERROR:
        raise InputError(
            f"{board.name}: link.baud of {board.link.baud} is {abs(exact / nearest - 1):.1%} off "
            f"on this crystal; use {board.cpu_hz // 8 // nearest}, or 38400."
        )
    return nearest - 1


def _chains(chains: Chains, block: int) -> Defines:
    reports = [[stage.reports for stage in stages] for stages in chains.values()]
    most_events = max(
        sum(math.ceil(block / stage.stride) for stage in stages if stage.reports)
        for stages in chains.values()
    )
    return {
        **{name.upper(): number for number, name in enumerate(protocol.CHANNELS)},
        **{f"HAS_{name.upper()}": name in chains for name in protocol.CHANNELS},
        "CHANNEL_COUNT": len(chains),
        "BLOCK_SAMPLES": block,
        "SHARED_SAMPLES": max(2 * block, protocol.QUIET_VALUES) if "ppg" in chains else block,
        "MOST_STAGES": max(map(len, reports)),
        "MOST_REPORTING_STAGES": max(sum(map(bool, kinds)) for kinds in reports),
        "MOST_EVENTS": max(most_events, 1),
        "REPORTS_TABLE": _braced(map(_braced, reports)),
        "STEERS_LEDS": any(events.LED_CURRENT in kinds for kinds in reports),
    }


def _sensors(board: Board, config: dict[str, Any]) -> Defines:
    sensor = config.get("sensor", _NO_SENSOR)
    rows = [_part_fields(board, part, sensor) for part in PARTS] if board.ppg else []
    table = (_braced(f".{name} = {_braced(value)}" for name, value in row.items()) for row in rows)
    coarse = min(PARTS, key=lambda part: len(part.currents))
    return {
        **_numbers(parts, skip=("ADDRESS", "STATUS")),
        "SENSOR_ADDRESS": parts.ADDRESS,
        "PPG_PERIOD_US": round(1e6 / sensor["fs_hz"]),
        "SWAP_LEDS": sensor["swap_leds"],
        "DEEPEST_FIFO": _DEEPEST_FIFO,
        "MOST_SETTINGS": max((len(row["settings"]) // 2 for row in rows), default=1),
        "PART_TABLE": "{ \\\n    " + (", \\\n    ".join(table) or "{0}") + "}",
        "COARSE_PART_ID": coarse.part_id,
        "COARSE_CURRENTS": _braced(coarse.currents),
    }


def _part_fields(board: Board, part: Part, sensor: dict[str, Any]) -> dict[str, Any]:
    """Give the members of part_t in max3010x.h."""
    codes = [nearest_code(part, sensor[f"{led}_current"]) for led in ("ir", "red")]
    led_bytes = bytearray(part.led_size)
    first, second = codes if sensor["swap_leds"] else codes[::-1]
    part.led_bytes(first, second, led_bytes)
    settings = part.settings(sensor)
    if settings:
        settings += enumerate(led_bytes, part.led_register)
    copied = (
        *("part_id", "depth", "word_bytes", "enable_register", "pointers_register"),
        *("mode_register", "led_register"),
        *("temperature_start", "temperature_ready", "temperature_register"),
    )
    return {name: getattr(part, name) for name in copied} | {
        "first_lane": block_samples(board) * (part.red_first != sensor["swap_leds"]),
        "poll_ticks": poll_ticks(board, part),
        "currents": [part.currents[code] for code in codes],
        "settings": [byte for setting in settings for byte in setting] or [0],
    }


def _wire_format() -> Defines:
    return {
        "SYNC_FIRST": protocol.SYNC[0],
        "SYNC_SECOND": protocol.SYNC[1],
        **_numbers(protocol),
        **{f"EVENT_{name}": value for name, value in _numbers(events).items()},
    }


def _numbers(module: ModuleType, skip: tuple[str, ...] = ()) -> Defines:
    names = (name for name in vars(module) if name.isupper() and name not in skip)
    return {name: value for name in names if isinstance(value := getattr(module, name), int)}


def _braced(values: int | Iterable[object]) -> str:
    return str(values) if isinstance(values, int) else "{" + ", ".join(map(str, values)) + "}"
