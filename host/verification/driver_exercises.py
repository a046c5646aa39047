"""Take the firmware's drivers through trouble on a simulated bench, with each of the two parts.

What is expected comes from the profile and the sensor models, and nothing from the drivers.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..boards import Board
from ..errors import InputError
from ..hw_sim import Bench, Fault, Subject
from ..hw_sim.targets.board import SimulatedBoard
from ..link.frames import Block
from ..link.session import Session
from ..toolchain.configuration import configure
from .checker import Checker
from .sensor_watch import SensorWatch

Boot = Callable[[Bench, Board], SimulatedBoard]

_SECONDS = 8.6
_STEP_S = 0.1
# Each with the seconds for which it may cost samples. A FIFO fills in 0.7 s at the slowest rates.
_TROUBLES = (
    ("a FIFO just full", Fault("stall", 0.75, 0.3, 0), 0.7),
    ("an overflow", Fault("stall", 1.9, 1.3), 1.3),
    ("a brown-out", Fault("brown-out", 3.7, 0.01), 0.01),
    ("saturation", Fault("saturation", 4.3, 1.3, 12), 0),
    ("a stuck bus", Fault("stuck-bus", 6.6, 0.1), 0.1),
    ("a lifted finger", Fault("finger-off", 7.4, 0.9), 0),
)
_RECOVERY_S = 0.35
# After a stall an ESP32 runs the timer calls that it had queued, and each gives a sample.
_ESP32_QUEUED_TICKS = 8


def exercised_boards(profile: Board) -> Iterator[Board]:
    """Give the profile with unequal LED currents, then with the other part and swapped LEDs."""
    ecg = profile.ecg and replace(profile.ecg, features=())
    profile = replace(profile, ecg=ecg, arrival_time=False)
    if profile.ppg is None:
        yield profile
        return
    ppg = replace(profile.ppg, features=tuple({"led"} & set(profile.ppg.features)))
    if abs(ppg.ir_ma - ppg.red_ma) < 4:
        ppg = replace(ppg, red_ma=round(ppg.ir_ma + (-6.4 if ppg.ir_ma > 15 else 6.4), 1))
    yield replace(profile, ppg=ppg)
    other = "max30102" if ppg.sensor == "max30100" else "max30100"
    ppg = replace(ppg, sensor=other, swap_leds=not ppg.swap_leds, ir_ma=17.4, red_ma=30.6)
    ppg = replace(ppg, averaging=4 if other == "max30102" else 1, range_na=16384)
    try:
        configure(board := replace(profile, ppg=ppg, ecg=None))
    except InputError:
        board = replace(profile, ppg=replace(ppg, fs_hz=50), ecg=None)
    yield board


def exercise_name(board: Board) -> str:
    """Say what one exercise covers."""
    if board.ppg is None:
        return "ADC: an overflow"
    troubles = ", ".join(name for name, *_ in _TROUBLES)
    return f"{board.ppg.sensor.upper()}: unequal LED currents, {troubles}"


def exercise(board: Board, boot: Boot, seed: int) -> str | None:
    """Run one exercise, and give a sentence on the first thing that is wrong."""
    ppg = board.ppg
    faults = [fault for _, fault, _ in _TROUBLES if ppg or fault.name == "stall"]
    swapped = bool(ppg and ppg.swap_leds)
    part = ppg.sensor if ppg else None
    bench = Bench(Subject(seed), part, board.adc_bits, faults, seed, swapped)
    with boot(bench, board) as running:
        running.step_s = _STEP_S
        checker, session = Checker(board, running), Session(running)
        watch = SensorWatch(ppg, bench.sensor, checker) if ppg and bench.sensor else None
        blocks: dict[str, list[Block]] = {}
        while running.elapsed_s() < _SECONDS:
            for frame, _ in session.poll():
                checker.add(frame)
                if isinstance(frame, Block):
                    blocks.setdefault(frame.channel, []).append(frame)
                    if watch:
                        watch.steer(frame)
            now_s = running.elapsed_s()
            settled = now_s > _RECOVERY_S and not _troubled(now_s, now_s)
            if problem := checker.problem or (watch.look(now_s) if watch and settled else None):
                return problem
        session.stop()
        running.read()
        running.read()
        if bench.sensor and bench.sensor.setup:
            return "The LEDs stay on after the board is told to stop."
    names = [name for name in ("ecg", "ppg") if getattr(board, name)]
    problems = (_losses(board, checker, name, blocks.get(name, [])) for name in names)
    return next(filter(None, problems), None)


def _troubled(start_s: float, end_s: float) -> bool:
    """Say whether a stretch lies within a fault that may cost samples, and the recovery from it."""
    return any(
        fault.start_s - _STEP_S <= start_s and end_s <= fault.start_s + lasts_s + _RECOVERY_S
        for _, fault, lasts_s in _TROUBLES
        if lasts_s
    )


def _losses(board: Board, checker: Checker, channel: str, blocks: list[Block]) -> str | None:
    """Check that samples were lost only to faults, and that the board knows how many and when."""
    name, track = channel.upper(), checker.timeline.tracks.get(channel)
    if not track or not blocks:
        return f"The {name} gave no samples."
    spans_s, fs_hz = track.spans_s(), track.nominal_fs_hz
    if spans_s[0][0] > _RECOVERY_S or spans_s[-1][1] < _SECONDS - _RECOVERY_S:
        return f"The {name} ran only from {spans_s[0][0]:.2f} to {spans_s[-1][1]:.2f} s."
    for start_s, end_s in track.gaps_s():
        if not _troubled(start_s, end_s):
            return f"The {name} lost its samples from {start_s:.2f} to {end_s:.2f} s with no cause."
    counted_s = (blocks[-1].index + len(blocks[-1]) - 1 - blocks[0].index) / fs_hz
    passed_s = spans_s[-1][1] - spans_s[0][0]
    queued = _ESP32_QUEUED_TICKS if (channel, board.facts.port) == ("ecg", "esp32") else 0
    slack_s = (1 + len(track.gaps_s())) * ((2 + queued) / fs_hz + 0.005) + 0.003 * passed_s
    if abs(counted_s - passed_s) > slack_s:
        return f"The {name}'s sample index counted {counted_s:.3f} s in {passed_s:.3f} s."
    return None
