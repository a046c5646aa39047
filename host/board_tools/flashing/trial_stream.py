"""Stream from a board's real sensors for a moment. The self-test runs with them switched off."""

from collections import Counter
from dataclasses import dataclass

from ...boards import Board
from ...firmware import protocol
from ...link.diagnosis import part_name, sensor_trouble
from ...link.frames import Block, Status
from ...link.ports import Port
from ...link.session import NoHelloError, Session

_SECONDS = 4.0


@dataclass(frozen=True)
class TrialStream:
    """What arrived."""

    seconds: float
    samples: dict[str, int]
    gaps: dict[str, int]
    lost_frames: int
    sensor: str | None
    """The pulse sensor that answered."""
    sensor_trouble: str | None
    """Why none did. That is no failure, since a board may be flashed before it is wired."""
    problem: str | None


def trial_stream(port: Port, board: Board) -> TrialStream:
    """Count the samples and what was lost, and leave the board idle."""
    samples, gaps = Counter[str](), Counter[str]()
    session, status = Session(port), None
    try:
        for frame, _ in session.frames(_SECONDS):
            if isinstance(frame, Block):
                samples[frame.channel] += len(frame)
                gaps[frame.channel] += bool(frame.flags & protocol.AFTER_GAP)
            elif isinstance(frame, Status):
                status = frame
    except NoHelloError as error:
        return TrialStream(0, {}, {}, 0, None, None, str(error))
    finally:
        session.stop()
    trouble = sensor_trouble(status) if status and board.ppg else None
    names = [name for name in ("ecg", "ppg") if getattr(board, name)]
    lost_frames = session.decoder.lost_frames
    silent = [name for name in names if not samples[name] and not (name == "ppg" and trouble)]
    return TrialStream(
        seconds=_SECONDS,
        samples={name: samples[name] for name in names},
        gaps={name: gaps[name] for name in names},
        lost_frames=lost_frames,
        sensor=part_name(status) if status and board.ppg and not trouble else None,
        sensor_trouble=trouble,
        problem=_problem(gaps, lost_frames, silent),
    )


def _problem(gaps: Counter[str], lost_frames: int, silent: list[str]) -> str | None:
    remedies = {"ecg": "lower ecg.fs_hz or drop a feature", "ppg": "check the sensor's wires"}
    for name, remedy in remedies.items():
        if gaps[name]:
            return f"The {name.upper()} lost samples {gaps[name]}× in {_SECONDS:g} s; {remedy}."
    if lost_frames:
        return f"{lost_frames} frames were lost in {_SECONDS:g} s; check the cable."
    if silent:
        return f"No {silent[0].upper()} samples arrived; examine the board with dicrotic doctor."
    return None
