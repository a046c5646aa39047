"""Checks of a live board, from a few seconds of its stream."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ...arrays import Words
from ...boards import CHIPS, Board, Chip
from ...firmware.chains.light import usable_counts
from ...link.diagnosis import part_name, sensor_trouble
from ...link.frames import Block, Status
from ...link.ports import Port
from ...link.session import NoHelloError, Session
from ...link.timeline import Track
from ...verification.checker import Checker, OtherKernelsError
from ..recorder.text import describe_sketch
from .findings import Finding

# The sensors' oscillators are specified to about 1.5 %.
_RATE_TOLERANCE = 0.02
_FEWEST_STAMPS = 10
_CLIPPED_SHARE = 0.05
# A rail is known to this share of the range: an Uno measures against its USB supply.
_RAIL_MARGIN = 0.05
# A healthy finger's red pulse is about half as deep as its infrared one, so a swap gives about 2.
_SWAPPED_RATIO = 1.3


def check_stream(port: Port, board: Board | None, seconds: float) -> list[Finding]:
    """Listen to a board. `board` is the profile that it should be running."""
    checker, session = Checker(board), Session(port)
    blocks: dict[str, list[Words]] = defaultdict(list)
    try:
        for frame, _ in session.frames(seconds):
            checker.add(frame)
            if isinstance(frame, Block):
                blocks[frame.channel].append(frame.lanes)
    except (NoHelloError, OtherKernelsError) as error:
        unframed = session.hello is None and session.decoder.skipped_bytes
        if unframed and (sketch := describe_sketch(port)):
            return [_sketch(sketch, board)]
        return [Finding("firmware", "problem", str(error))]
    finally:
        session.stop()
    findings = [_firmware(checker), _link(session)]
    for name in checker.beat_logs:
        if name == "ppg" and checker.status:
            findings.append(_sensor(checker.status))
        if blocks[name]:
            # LED control has settled by the second half.
            lanes = np.hstack(blocks[name][len(blocks[name]) // 2 :])
            findings += _channel(name, checker, lanes, board)
        elif findings[-1].state != "problem":
            text = f"No {name.upper()} samples arrive; reset the board, or flash it again."
            findings.append(Finding(f"{name} rate", "problem", text))
    return findings


def _sketch(description: str, board: Board | None) -> Finding:
    """A sketch is a problem only to a user who expected our firmware."""
    if board:
        remedy = f"For the {board.name} firmware, run dicrotic flash."
        return Finding("firmware", "problem", f"{description} {remedy}")
    return Finding("firmware", "note", description)


def _firmware(checker: Checker) -> Finding:
    if checker.problem:
        return Finding("firmware", "problem", f"{checker.problem} Run dicrotic flash again.")
    name = (checker.manifest or {}).get("board")
    return Finding("firmware", "ok", f"It runs the {name} profile with this release's kernels.")


def _link(session: Session) -> Finding:
    if lost := session.decoder.lost_frames:
        return Finding("link", "problem", f"{lost} frames were lost; check the cable or the radio.")
    return Finding("link", "ok", "No frame was lost.")


def _sensor(status: Status) -> Finding:
    if trouble := sensor_trouble(status):
        return Finding("sensor", "problem", trouble)
    currents = f"IR at {status.ir_ma:g} mA and red at {status.red_ma:g} mA"
    return Finding("sensor", "ok", f"A {part_name(status)} answers, with {currents}.")


def _channel(name: str, checker: Checker, lanes: Words, board: Board | None) -> Iterator[Finding]:
    track = checker.timeline.tracks[name]
    table = getattr(board, name, None)
    yield _rate(name, track, table.fs_hz if table else None)
    if gaps := len(track.gaps_s()):
        remedy = "the sensor's wires and supply" if name == "ppg" else "the cable and the supply"
        yield Finding(f"{name} gaps", "problem", f"Samples were lost ({gaps}×); check {remedy}.")
    if name == "ecg":
        yield _ecg_level(lanes[0], [board.facts] if board else CHIPS.values())
        return
    light = _light(lanes, *usable_counts(checker.mirrors[name].setup))
    yield light
    if light.state == "ok" and lanes.shape[1] >= 2 * track.nominal_fs_hz:
        yield _colours(lanes, round(track.nominal_fs_hz))


def _rate(name: str, track: Track, wanted_hz: int | None) -> Finding:
    topic, nominal_hz = f"{name} rate", track.nominal_fs_hz
    if wanted_hz not in (None, nominal_hz):
        text = f"The board samples at {nominal_hz:g} Hz and the profile says {wanted_hz}; flash it."
        return Finding(topic, "problem", text)
    # The track's own figure falls back on the nominal rate when it is far off.
    run = max(track.runs, key=lambda run: run.stamps)
    if run.stamps < _FEWEST_STAMPS or run.covariance <= 0:
        return Finding(topic, "note", "Too few samples came in a row to measure the rate.")
    measured_hz = run.position_spread / run.covariance
    text = f"{measured_hz:.2f} Hz for a nominal {nominal_hz:g}"
    if abs(measured_hz / nominal_hz - 1) <= _RATE_TOLERANCE:
        return Finding(topic, "ok", f"{text}.")
    return Finding(
        topic,
        "problem",
        f"The rate is wrong: {text}; check cpu_hz against the board's crystal, or try another "
        "sensor module.",
    )


def _ecg_level(samples: Words, chips: Iterable[Chip]) -> Finding:
    clipped = max(_share_at_rails(samples, chip) for chip in chips)
    if clipped <= _CLIPPED_SHARE:
        return Finding("ecg level", "ok", "It stays inside the ADC's range.")
    text = f"The ECG is saturated {clipped:.0%} of the time; check the electrodes and the ADC pin."
    return Finding("ecg level", "problem", text)


def _share_at_rails(samples: Words, chip: Chip) -> float:
    """A rail that the signal passes is not this board's, so it does not count."""
    low, high = (code << 16 - chip.adc_bits for code in chip.ecg_rails)
    margin = _RAIL_MARGIN * (high - low)
    at_low = (samples < low + margin) & (samples.min() > low - margin)
    at_high = (samples > high - margin) & (samples.max() < high + margin)
    return float(np.mean(at_low | at_high))


def _light(lanes: Words, finger_counts: int, clipped_counts: int) -> Finding:
    clipped = np.mean(lanes.max(axis=0) >= clipped_counts)
    if clipped > _CLIPPED_SHARE:
        return Finding(
            "light",
            "problem",
            f"The sensor is saturated {clipped:.0%} of the time; shade it, or lower ppg.ir_ma "
            "and ppg.red_ma.",
        )
    level = float(np.median(lanes[0]))
    if level < finger_counts:
        return Finding("light", "note", "No finger is on the sensor; rest one there to check it.")
    return Finding("light", "ok", f"The IR level is {level / clipped_counts:.0%} of full scale.")


def _colours(lanes: Words, fs_hz: int) -> Finding:
    """Compare the pulse's depth in both lanes, second by second to outvote an LED step."""
    seconds = lanes[:, : lanes.shape[1] // fs_hz * fs_hz].reshape(2, -1, fs_hz)
    ir, red = np.median(seconds.std(axis=2) / np.maximum(seconds.mean(axis=2), 1), axis=1)
    if red <= _SWAPPED_RATIO * ir:
        return Finding("colours", "ok", "Nothing suggests that red and IR are swapped.")
    return Finding(
        "colours",
        "note",
        "The pulse is deeper in red than in IR, as on clones whose LEDs are swapped; find out "
        "with --glow.",
    )
