"""What can go wrong on the bench, and schedules of it."""

import math
import zlib
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from .checks import valid_seed, within
from .clock import US_PER_S

_LONGEST_S = 1e9
_CALM_SHARE = 0.25
_SETTLING_SHARE = 0.1
_SECONDS_PER_FAULT = 20


@dataclass(frozen=True)
class _Kind:
    help: str
    durations_s: tuple[float, float] | None  # usual lengths; None if it lasts the whole run
    amounts: tuple[float, float] | None = None  # allowed range
    default_amount: float = 0


_KINDS = {
    "stall": _Kind(
        "The MCU stops; with AMOUNT, until the FIFO is full and that many samples are lost.",
        (0.02, 3),
        (0, 10_000),
    ),
    "nack": _Kind(
        "The sensor refuses a share AMOUNT of bytes, also in mid-transfer.", (0.1, 1), (0, 1), 0.3
    ),
    "stuck-bus": _Kind("SDA is held low, and stays so until nine clock pulses.", (0.05, 1)),
    "brown-out": _Kind("The sensor's supply dips, and it forgets its settings.", (0.001, 0.02)),
    "unplug": _Kind("The sensor is gone, and comes back without its settings.", (0.5, 3)),
    "clock-error": _Kind(
        "The sensor's oscillator is AMOUNT percent fast for the whole run.", None, (-3, 3), 1.5
    ),
    "saturation": _Kind("AMOUNT times the light reaches the sensor.", (1, 4), (1, 1000), 4),
    "ambient-light": _Kind(
        "Flickering light adds a share AMOUNT of full scale.", (1, 4), (0, 2), 0.2
    ),
    "motion": _Kind("Movement shakes PPG and ECG by AMOUNT beat heights.", (1, 4), (0, 20), 2),
    "finger-off": _Kind("Nothing lies on the sensor.", (1, 5)),
    "lead-off": _Kind("An electrode is off, and the ECG sits at the upper rail.", (1, 5)),
    "drop-bytes": _Kind("A share AMOUNT of serial bytes is lost.", (0.2, 2), (0, 1), 0.02),
    "flip-bytes": _Kind("A share AMOUNT of serial bytes has a wrong bit.", (0.2, 2), (0, 1), 0.02),
    "repeat-bytes": _Kind("A share AMOUNT of serial bytes comes twice.", (0.2, 2), (0, 1), 0.02),
    "slow-host": _Kind(
        "The host reads AMOUNT bytes a second; what overflows its buffer is lost.", (1, 6), (0, 1e6)
    ),
    "reset": _Kind("The board restarts, while the sensor keeps running.", (0, 0)),
    "pull-cable": _Kind("The serial cable is out.", (0.5, 3)),
    "weak-pullups": _Kind("Both I2C lines read low for good, as on the RCWL-0530 module.", None),
    "wrong-part": _Kind("The chip gives the part ID AMOUNT for good.", None, (0, 255), 0x2A),
}
_BEYOND_RECOVERY = ("weak-pullups", "wrong-part")

FAULT_NAMES = MappingProxyType({name: kind.help for name, kind in _KINDS.items()})


def _kind(name: str) -> _Kind:
    if name not in _KINDS:
        raise ValueError(f"There is no fault {name!r}; choose from {', '.join(_KINDS)}.")
    return _KINDS[name]


@dataclass(frozen=True)
class Fault:
    """One mishap. `FAULT_NAMES` says what `amount` means for each; None takes the default."""

    name: str
    start_s: float
    duration_s: float
    amount: float | None = None

    def __post_init__(self) -> None:
        amounts = _kind(self.name).amounts
        within(f"The start of {self.name}, in seconds,", self.start_s, 0, _LONGEST_S)
        within(f"The duration of {self.name}, in seconds,", self.duration_s, 0, math.inf)
        if self.amount is None:
            return
        if amounts is None:
            raise ValueError(f"The fault {self.name} takes no amount; leave it out.")
        within(f"The amount of {self.name}", self.amount, *amounts)

    @property
    def strength(self) -> float:
        """The amount, or its default."""
        return _KINDS[self.name].default_amount if self.amount is None else self.amount

    @property
    def span_us(self) -> tuple[int, int]:
        """When it holds. Faults of the hardware itself hold for the whole run."""
        if _KINDS[self.name].durations_s is None:
            return 0, round(_LONGEST_S * US_PER_S)
        end_s = min(self.start_s + self.duration_s, _LONGEST_S)
        return round(self.start_s * US_PER_S), round(end_s * US_PER_S)


def parse_fault(text: str, seconds: float, seed: int = 0) -> list[Fault]:
    """Read `name@START[:DURATION[:AMOUNT]]`, or schedule a bare name in a run of `seconds`."""
    name, at, numbers = text.strip().lower().partition("@")
    kind = _kind(name)
    if not at:
        random = np.random.default_rng([valid_seed(seed), zlib.crc32(name.encode())])
        return _schedule_one_kind(name, seconds, random)
    try:
        start_s, *rest = (float(number) for number in numbers.split(":", 2))
    except ValueError:
        raise ValueError(
            f"Cannot read the fault {text!r}; write NAME@START[:DURATION[:AMOUNT]] with times"
            f" in seconds, such as {name}@5:0.5."
        ) from None
    duration_s = rest[0] if rest else sum(kind.durations_s or (0, 0)) / 2
    fault = Fault(name, start_s, duration_s, rest[1] if len(rest) > 1 else None)
    if fault.span_us[0] >= seconds * US_PER_S:
        raise ValueError(f"The fault {text!r} starts after the run's {seconds:g} s; move it up.")
    return [fault]


def random_schedule(seed: int, seconds: float) -> list[Fault]:
    """A seeded mix of recoverable faults, which may overlap. The last quarter is calm."""
    random = np.random.default_rng([valid_seed(seed), 3])
    first_s, last_s = _stormy_span_s(seconds)
    names = [name for name, kind in _KINDS.items() if kind.durations_s]
    count = random.integers(2, 6) + int(seconds / _SECONDS_PER_FAULT)
    faults = [_draw(str(name), first_s, last_s, random) for name in random.choice(names, count)]
    if random.random() < 0.5:
        faults.append(Fault("clock-error", 0, seconds, round(random.uniform(-3, 3), 3)))
    return sorted(faults, key=lambda fault: fault.start_s)


def _stormy_span_s(seconds: float) -> tuple[float, float]:
    within("The length of a run with scheduled faults, in seconds,", seconds, 0.1, 1e6)
    return _SETTLING_SHARE * seconds, (1 - _CALM_SHARE) * seconds


def _schedule_one_kind(name: str, seconds: float, random: np.random.Generator) -> list[Fault]:
    first_s, last_s = _stormy_span_s(seconds)
    if name in _BEYOND_RECOVERY:
        return [Fault(name, 0, seconds)]
    if name == "clock-error":
        return [Fault(name, 0, seconds, round(random.choice([-1, 1]) * random.uniform(1, 3), 3))]
    count = max(3 if name == "stall" else 1, int(seconds / _SECONDS_PER_FAULT))
    slot_s = (last_s - first_s) / count
    starts_s = [first_s + slot * slot_s for slot in range(count)]
    return [
        _draw(name, start_s, start_s + slot_s, random, variant)
        for variant, start_s in enumerate(starts_s)
    ]


def _draw(
    name: str,
    first_s: float,
    last_s: float,
    random: np.random.Generator,
    variant: int | None = None,
) -> Fault:
    """A fault between two times. Stalls come in three variants: short, exactly full and long."""
    durations_s, amount = _KINDS[name].durations_s or (0, 0), None
    if name == "stall":
        stalls = (((0.02, 0.07), None), ((0.32, 0.32), 0), ((0.7, 3), None))
        durations_s, amount = stalls[(random.integers(3) if variant is None else variant) % 3]
    duration_s = min(random.uniform(*durations_s), 0.8 * (last_s - first_s))
    return Fault(name, random.uniform(first_s, last_s - duration_s), duration_s, amount)
