"""The one call that runs a program and judges it."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..hw_sim import Fault, RecordedSubject, Subject, Trace
from ..hw_sim.subject_settings import SubjectSettings
from ..recording import Channel
from ..targets.simulation import parse_faults
from ..verification import channel_fitting
from .findings import find_faults
from .observing import MOST_TRANSFERS, PATIENCE_S, Observation, observe
from .readings import Patterns, Readings
from .references import find_truth, our_readings, reads_only_ecg
from .result import ProgramRun, Series
from .scoring import Truth, rates_at, score
from .starting import Place, load_program, other_sensor, surroundings

DEFAULT_SECONDS = 30.0
LONGEST_S = 3600
_WARM_UP_S = 10.0
_ON_AVR = "an emulated Uno"
_ON_PYTHON = "CPython with stand-ins for MicroPython's modules"
_STAND_IN_NOTE = (
    "This was CPython, not MicroPython. It does not check memory use, speed, 32-bit floats, viper "
    "code, or whether the port has each function that the script calls."
)


def run_program(
    program: Place,
    recording: Place | Channel | Sequence[Channel] | None = None,
    *,
    subject: Subject | SubjectSettings | None = None,
    sensor: str | None = None,
    seconds: float | None = None,
    faults: Sequence[Fault | str] = (),
    seed: int = 0,
    libraries: Place | Iterable[Place] = (),
    ack: Iterable[int] = (),
    int_pin: int | None = None,
    send: Iterable[tuple[float, str | bytes]] = (),
    beat_pattern: str | None = None,
    rate_pattern: str | None = None,
    spo2_pattern: str | None = None,
    warm_up_s: float | None = None,
    patience_s: float = PATIENCE_S,
    trace: bool = False,
    labels: Place | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> ProgramRun:
    """Run a sketch, a .hex or .elf, or a MicroPython script in simulated time, and judge it.

    It sees `recording` (a path or channels) or else `subject`, by default a typical finger.
    Without `sensor`, it gets the part that its driver is for. `ack` lists the addresses of other
    parts on the bus, and `send` pairs of a time in seconds and serial input. `labels` is the path
    of the record whose labels are the truth, if `recording` is given as channels.
    """
    patterns = Patterns(beat_pattern, rate_pattern, spo2_pattern)
    notes: list[str] = []
    if isinstance(recording, str | os.PathLike):
        labels = labels or recording
        recording, said = channel_fitting.read_board_channels(
            os.fspath(recording), None, None, None
        )
        notes += said
    channels = [recording] if isinstance(recording, Channel) else recording or ()
    recorded = channel_fitting.by_signal(channels)
    length_s = _length_s(seconds, recorded, notes)
    _check_times(length_s, warm_up_s, patience_s)
    source = program_subject(recorded, subject, seed)
    planned = [each for fault in faults for each in _faults(fault, length_s, seed)]
    around = surroundings(source, planned, seed, ack, int_pin, send, trace)
    last_input_s = max((time_us / 1e6 for time_us, _ in around.wiring.inputs), default=0)
    if last_input_s >= length_s:
        raise InputError(f"Input at {last_input_s:g} s comes after the run's end; move it up.")
    loaded = load_program(program, libraries)

    def attempt(part: str, only_if_part_fits: bool) -> Observation:
        with around.power(loaded, part) as board:
            return observe(
                board,
                length_s,
                patience_s=patience_s,
                last_input_s=last_input_s,
                only_if_part_fits=only_if_part_fits,
                progress=progress,
            )

    seen = attempt(sensor, False) if sensor else _on_its_own_part(attempt, loaded.likely_sensor)
    readings, our = patterns.read(seen.lines), our_readings(seen)
    end_s = seen.seconds if seen.events["finished"] else length_s
    truth = find_truth(source, recorded, Path(labels) if labels else None, seen, length_s)
    start_s = _scored_from_s(readings, end_s) if warm_up_s is None else warm_up_s
    theirs = score(readings, truth, start_s, end_s)
    ours = score(our, truth, start_s, seen.seconds)
    rates = _rates(readings, our, truth, end_s)
    true_bpm = _median(rates["true"], start_s)
    findings = find_faults(seen, readings, (theirs, ours), true_bpm, last_input_s)
    notes += [*patterns.unmatched(seen.lines), *_notes(seen, readings, recorded, loaded.is_script)]
    stopped = seen.flooded or any(finding.kind in ("hang", "crash") for finding in findings)
    return ProgramRun(
        **asdict(theirs),
        program=loaded.name,
        ran_on=_ON_PYTHON if loaded.is_script else _ON_AVR,
        sensor=seen.sensor,
        seconds=seen.seconds,
        completed=not stopped,
        lines=tuple(seen.lines),
        samples_lost=seen.count("lost"),
        findings=tuple(findings),
        dicrotic=ours,
        truth=truth.source,
        true_rate_bpm=true_bpm,
        true_spo2_percent=_median(truth.spo2_percent, 0) if truth.spo2_percent else None,
        scored_from_s=round(start_s, 2),
        notes=tuple(notes),
        rates=rates,
        trace=Trace(seen.sensor, seen.transfers) if trace else None,
    )


def program_subject(
    recorded: dict[str, Channel], subject: Subject | SubjectSettings | None, seed: int
) -> Subject | RecordedSubject:
    """Make what a program sees. A PPG in one colour plays as deep as a typical finger's."""
    if isinstance(subject, Subject):
        if recorded:
            raise InputError("A program sees a recording or a subject; give one of them.")
        return subject
    settings = subject or SubjectSettings()
    if "ppg" in recorded and "red" not in recorded:
        settings = replace(settings, pulse=settings.pulse or "typical")
    return channel_fitting.subject_for(recorded, settings, seed)


def _length_s(seconds: float | None, recorded: dict[str, Channel], notes: list[str]) -> float:
    if seconds is not None and not 0.1 <= seconds <= LONGEST_S:
        raise InputError(f"--seconds must lie between 0.1 and {LONGEST_S}, not {seconds:g}.")
    if not recorded:
        return seconds or DEFAULT_SECONDS
    recording_s = channel_fitting.duration_s(recorded)
    if seconds is None and recording_s > LONGEST_S:
        notes.append(f"Only the first {LONGEST_S} s of the recording were played.")
    if seconds and seconds > recording_s + 1:
        notes.append(f"The run ended with the recording, after {recording_s:.0f} s.")
    return min(seconds or LONGEST_S, recording_s)


def _check_times(length_s: float, warm_up_s: float | None, patience_s: float) -> None:
    if warm_up_s is not None and not 0 <= warm_up_s < length_s:
        raise InputError(f"--warm-up must lie between 0 and the run's {length_s:g} s.")
    if not patience_s >= 1:
        raise InputError(f"--patience must be at least 1 s, not {patience_s:g}.")


def _faults(fault: Fault | str, length_s: float, seed: int) -> list[Fault]:
    return parse_faults([fault], length_s, seed) if isinstance(fault, str) else [fault]


def _on_its_own_part(attempt: Callable[[str, bool], Observation], likely: str) -> Observation:
    for part in (likely, other_sensor(likely)):
        seen = attempt(part, True)
        if not seen.wants_other_part:
            return seen
    # It fits neither, so the part is not to blame: it may only be slow to start the sensor.
    seen = attempt(likely, False)
    seen.events["identified"].clear()
    return seen


def _scored_from_s(readings: Readings, end_s: float) -> float:
    """Leave the program time to settle, unless it printed all its readings before that."""
    start_s = min(_WARM_UP_S, end_s / 2)
    printed = [each.times_s for each in (readings.rates_bpm, readings.spo2_percent) if each]
    if readings.beats_s is not None:
        printed.append(readings.beats_s)
    return start_s if not printed or max(each[-1] for each in printed) >= start_s else 0.0


def _rates(theirs: Readings, ours: Readings, truth: Truth, end_s: float) -> dict[str, Series]:
    times_s = np.arange(0, end_s, 0.5)
    true = Series(times_s, rates_at(truth.beats_s, times_s))
    rates = {"true": true, "dicrotic": ours.rates_bpm, "printed": theirs.rates_bpm}
    return {name: series for name, series in rates.items() if series}


def _median(series: Series, start_s: float) -> float | None:
    values = series.values[(series.times_s >= start_s) & np.isfinite(series.values)]
    return round(float(np.median(values)), 2) if len(values) else None


def _notes(
    seen: Observation, readings: Readings, recorded: dict[str, Channel], is_script: bool
) -> list[str]:
    used = "ecg" if reads_only_ecg(seen) else "ppg"
    nothing_read = all(value is None for value in vars(readings).values())
    notes = {
        f"The recording has no {used.upper()}, so the program saw a flat line.": bool(
            recorded and used not in recorded
        ),
        "No beat, rate or SpO2 was recognised in the output; to score it, give --beat-pattern, "
        "--rate-pattern or --spo2-pattern.": nothing_read and seen.lines,
        f"The script came to its end after {seen.seconds:.1f} s.": seen.events["finished"],
        f"The trace holds the first {MOST_TRANSFERS:,} transfers.": (
            len(seen.transfers) == MOST_TRANSFERS
        ),
        _STAND_IN_NOTE: is_script,
    }
    return [note for note, applies in notes.items() if applies]
