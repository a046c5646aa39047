"""Say in plain words what went wrong in a run, and what to do about it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ..hw_sim import Fault
from ..hw_sim.events import Event
from ..hw_sim.sensors.parts import PARTS
from .observing import MOST_BYTES, MOST_LINES, Observation, passing_faults, silent_s
from .readings import Readings
from .result import Finding, ProgramScore
from .starting import other_sensor

Findings = Iterator[Finding]

_SAME_SPELL_S = 1.0  # events this close together are one spell
_LISTED_SPELLS = 4
_SHORTEST_HANG_S = 2
_FLOOD_LINES_PER_S = 1200
_FLOOD_BYTES_PER_S = 10_500  # nearly all that 115,200 baud carries
_SCANNED_ADDRESSES = 16
_DARK_COUNTS = 300
_STARTING_US = 300_000
_WRONG_RATE_SHARE = 0.2
_UNSTEADY_RATE_SHARE = 0.15  # a rate from single intervals strays by about 0.04
# How long a program may take after a fault to read samples again, and to print a rate again.
_RESUMES_S, _READS_AGAIN_S = 2.5, 12
_RECOVERIES = {
    "stuck-bus": "Give bus calls a timeout (Wire.setWireTimeout), then pulse SCL nine times and "
    "set the sensor up again.",
    **dict.fromkeys(
        ("unplug", "brown-out"),
        "A sensor that lost power has forgotten its settings: when no sample has come for half a "
        "second, set it up again.",
    ),
    "stall": "A full FIFO has equal pointers, like an empty one: check OVF_COUNTER too, and clear "
    "the FIFO when it is not zero.",
}
_OTHER_RECOVERY = "Check each bus call, and start the sensor and the filters afresh after trouble."


def find_faults(
    seen: Observation,
    readings: Readings,
    scores: tuple[ProgramScore, ProgramScore],
    true_rate_bpm: float | None,
    last_input_s: float,
) -> list[Finding]:
    """Give the findings in order of time. `scores` are the program's and our detector's."""
    found = [*_other_part(seen)]
    if not found:  # with the wrong registers in use, the rest would only mislead
        found += [*_fifo(seen), *_settings(seen), *_recovery(seen, readings)]
        found += _wrong_rate(seen, readings, *scores, true_rate_bpm)
    found += [*_absent_parts(seen), *_processor(seen), *_flood(seen), *_hang(seen, last_input_s)]
    return sorted(found, key=lambda finding: finding.time_s)


def spells_s(events: Sequence[Event]) -> list[tuple[float, float]]:
    """Join events that lie close together."""
    spells: list[tuple[float, float]] = []
    for event in sorted(events, key=lambda event: event.first_us):
        start_s, end_s = event.first_us / 1e6, event.last_us / 1e6
        if spells and start_s - spells[-1][1] < _SAME_SPELL_S:
            start_s, end_s = spells[-1][0], max(end_s, spells.pop()[1])
        spells.append((start_s, end_s))
    return spells


def _when(events: Sequence[Event]) -> str:
    spells = spells_s(events)
    words = [
        f"at {start_s:.1f} s" if end_s - start_s < 0.15 else f"from {start_s:.1f} to {end_s:.1f} s"
        for start_s, end_s in spells[:_LISTED_SPELLS]
    ]
    more = len(spells) - len(words)
    return ", ".join(words) + (f" and on {more} later occasions" if more else "")


def _about(kind: str, events: Sequence[Event], text: str, remedy: str) -> Finding:
    spells = spells_s(events)
    return Finding(kind, round(spells[0][0], 3), round(spells[-1][1], 3), text, remedy)


def _other_part(seen: Observation) -> Findings:
    if not seen.wants_other_part:
        return
    part, other = seen.sensor.upper(), other_sensor(seen.sensor)
    if seen.wrote_other_parts_registers:
        events, text = seen.events["wrote"], f"The driver is for the {other.upper()}: it writes "
        text += f"that part's registers, which mean something else on this {part}."
    else:
        events, text = seen.events["identified"], f"The program read the {part}'s part ID "
        text += f"({PARTS[seen.sensor].part_id:#x}) and never started it, as a driver for the "
        text += f"other part, the {other.upper()}, would."
    remedy = f"Use a library for the {part}, or run with --sensor {other} if that is your part."
    yield _about("wrong-part", events[:1], text, remedy)


def _fifo(seen: Observation) -> Findings:
    if lost := seen.events["lost"]:
        text = f"{seen.count('lost'):,} samples were lost to a full FIFO, {_when(lost)}."
        times_us = np.concatenate(seen.samples)[-PARTS[seen.sensor].fifo_depth :, 0]
        period_ms = np.median(np.diff(times_us)) / 1000 if len(times_us) > 1 else 0
        fills_ms = PARTS[seen.sensor].fifo_depth * period_ms
        remedy = (
            f"It fills in {fills_ms:.0f} ms: read all of it more often than that, with no long "
            "delay, print or display update in between, or lower the sample rate."
        )
        taken = seen.events["taken"]
        if not taken or taken[-1].last_us < lost[-1].last_us - 1e6 * _SHORTEST_HANG_S:
            text += " After that it was not read again."
            remedy += f" {_RECOVERIES['stall']}"
        yield _about("samples-lost", lost, text, remedy)
    if empty := seen.events["empty"]:
        text = f"The FIFO was read {seen.count('empty'):,} times while empty, {_when(empty)}, "
        text += "which gives old samples again."
        remedy = "Read the write and read pointers first, and take only as many samples as wait."
        yield _about("empty-fifo", empty, text, remedy)


def _settings(seen: Observation) -> Findings:
    if clamped := seen.events["clamped"]:
        asked_hz, given_hz = clamped[-1].detail
        text = f"The sensor was set to {asked_hz:g} samples a second and clamped the rate to "
        text += f"{given_hz:g}, the most that its pulse width and mode allow."
        remedy = f"Set a shorter pulse width before the rate, or work with {given_hz:g} a second."
        yield _about("rate-clamped", clamped, text, remedy)
    clipped = seen.events["clipped"]
    if clipped and not _only_while_starting(seen, clipped):
        colours = " and ".join(sorted({event.detail for event in clipped}))
        text = f"The {colours} light was clipped at the top of the range, {_when(clipped)}, "
        text += "which flattens the pulse."
        wider = ", or choose a wider ADC range" if seen.sensor == "max30102" else ""
        yield _about("clipped", clipped, text, f"Lower the LED current{wider}.")
    has_finger = all(fault.name != "finger-off" for fault in seen.faults)
    brightest = max((block[:, 1:].max() for block in seen.samples), default=0)
    if seen.events["taken"] and has_finger and brightest < _DARK_COUNTS:
        text = "The sensor was sampling in the dark: its LEDs were off or nearly so."
        yield _about("no-light", seen.events["taken"], text, "Set the LED currents.")


def _only_while_starting(seen: Observation, events: Sequence[Event]) -> bool:
    """A driver may pass through wrong settings on the way to its own."""
    first_us, last_us = seen.samples[0][0, 0], seen.samples[-1][-1, 0]
    return bool(events[-1].last_us < first_us + _STARTING_US < last_us)


def _absent_parts(seen: Observation) -> Findings:
    calls: Counter[int] = Counter()
    for event in seen.events["absent part"]:
        calls[event.detail] += event.count
    # A scan calls every address equally often.
    by_scans = np.median([*calls.values()]) if len(calls) >= _SCANNED_ADDRESSES else 0
    for address in [address for address, count in calls.items() if count > by_scans][:4]:
        events = [event for event in seen.events["absent part"] if event.detail == address]
        remedy = f"If your board has a display or another part there, add --ack {address:#04x}."
        if address == 0xAE & 0x7F:
            remedy = "The sensor's address is 0x57; 0xAE is that with the read/write bit."
        yield _about("absent-part", events, f"Nothing answered at {address:#04x}.", remedy)


def _processor(seen: Observation) -> Findings:
    if stack := seen.events["stack"][:1]:
        text = f"The stack met the heap or the variables {_when(stack)}, and overwrote them."
        remedy = "An Uno has 2,048 bytes of RAM: shrink arrays, avoid recursion and String, and "
        yield _about("stack-overflow", stack, text, remedy + "wrap text in F().")
    if resets := seen.events["watchdog"]:
        remedy = "Feed it more often, or find the wait that does not end."
        yield _about("watchdog", resets, f"The watchdog reset the board {_when(resets)}.", remedy)
    for event in seen.events["crashed"]:
        remedy = "Correct it there. Around bus calls, catch OSError and set the sensor up again."
        if re.search(r"(module|from) '(machine|time|micropython|sys|gc)'", event.detail):
            remedy = "If your port has that name, only the stand-in lacks it: guard its use."
        elif "OSError" not in event.detail:
            remedy = "Correct the cause; the last lines of the output show how far it came."
        yield _about("crash", [event], f"The program crashed. {event.detail}.", remedy)
    for event in seen.events["blocked"]:
        remedy = "Look for a call that waits on the network or computes without end."
        yield _about("hang", [event], f"The program hung. {event.detail}.", remedy)


def _flood(seen: Observation) -> Findings:
    span_s = seen.seconds - seen.lines[0].time_s if seen.lines else 0
    text = f"The program floods its output: {len(seen.lines):,} lines and "
    text += f"{seen.printed_bytes:,} bytes in {seen.seconds:.1f} s."
    remedy = "Print only when there is a new sample or reading."
    rates = (len(seen.lines) / _FLOOD_LINES_PER_S, seen.printed_bytes / _FLOOD_BYTES_PER_S)
    if seen.flooded:
        text += f" A run ends at {MOST_LINES:,} lines or {MOST_BYTES // 10**6} MB."
        yield Finding("flood", seen.seconds, seen.seconds, text, f"{remedy} Or shorten the run.")
    elif max(rates) > max(span_s, 1):
        yield Finding("flood", seen.lines[0].time_s, seen.seconds, text, remedy)


def _hang(seen: Observation, last_input_s: float) -> Findings:
    telling_s = max(_SHORTEST_HANG_S, min(seen.seconds / 2, 4), 1.5 * seen.longest_pause_s)
    if seen.ended or not (seen.gave_up or silent_s(seen, last_input_s) >= telling_s):
        return
    text = f"The program hung: after {seen.active_s:.1f} s it printed nothing and read no sample."
    last = next((line.text for line in seen.lines[::-1] if line.text.strip()), "")
    remedy = (
        "Look for an endless loop. If it waits for the sensor's INT, give --int-pin; for serial "
        "input, --send; for a long delay, a larger --patience and --seconds."
    )
    if last:
        text += f' Its last line was "{last[:100]}".'
    if re.search(r"(?i)\b(press|any key|type|enter)\b", last):
        remedy = "It seems to wait for serial input; give some, such as --send 1:x."
    if seen.wants_other_part:
        remedy = "It probably gave up on the sensor; settle which part it is for first."
    yield Finding("hang", round(seen.active_s, 3), seen.seconds, text, remedy)


def _recovery(seen: Observation, readings: Readings) -> Findings:
    """Blame the fault after which samples, or else rates, stopped for good."""
    faults = sorted(passing_faults(seen), key=lambda fault: fault.start_s)
    signs = [("read no more samples", [e.last_us / 1e6 for e in seen.events["taken"]], _RESUMES_S)]
    if rates := readings.rates_bpm:
        valid_s = rates.times_s[np.isfinite(rates.values)].tolist()
        signs.append(("printed no more rates", valid_s, _READS_AGAIN_S))
    for what, times_s, patience_s in signs:
        if not times_s or seen.events["finished"]:
            continue
        last_s = times_s[-1]
        near = [each for each in faults if _could_have_stopped(each, last_s, patience_s)]
        calm_s = seen.seconds - max([last_s, *(each.span_us[1] / 1e6 for each in near)])
        if near and (calm_s >= patience_s or seen.ended):
            fault = near[0]
            text = f"There was no recovery after the fault {fault.name} at {fault.start_s:.1f} s: "
            remedy = _RECOVERIES.get(fault.name, _OTHER_RECOVERY)
            start_s = round(fault.start_s, 3)
            yield Finding("no-recovery", start_s, seen.seconds, f"{text}it {what}.", remedy)
            return


def _could_have_stopped(fault: Fault, last_s: float, patience_s: float) -> bool:
    return fault.start_s - patience_s < last_s < fault.span_us[1] / 1e6 + patience_s


def _wrong_rate(
    seen: Observation,
    readings: Readings,
    theirs: ProgramScore,
    ours: ProgramScore,
    true_bpm: float | None,
) -> Findings:
    """Speak up where the samples held the right rate, and the program made something else of it."""
    if not (readings.rates_bpm and true_bpm and ours.rate_bpm):
        return
    if abs(ours.rate_bpm / true_bpm - 1) > _WRONG_RATE_SHARE / 4:
        return
    span_s = float(readings.rates_bpm.times_s[0]), float(readings.rates_bpm.times_s[-1])
    ours_error_bpm = ours.rate_error_bpm or 0
    if theirs.first_reading_s is None and seen.seconds > _READS_AGAIN_S:
        text = "The samples held a clear pulse, but every rate printed was zero or invalid."
        remedy = "Check thresholds against the counts, and for overflow; compare another --pulse."
        yield Finding("no-reading", *span_s, text, remedy)
    elif theirs.rate_bpm and abs(theirs.rate_bpm / true_bpm - 1) > _WRONG_RATE_SHARE:
        text = f"The samples held the true {true_bpm:.0f} bpm, but the program printed "
        text += f"{theirs.rate_bpm / true_bpm:.1f} times that."
        remedy = (
            "Check that it uses every sample that it reads once, that it assumes the sensor's "
            "real rate after averaging, and that it counts each pulse once."
        )
        yield Finding("wrong-rate", *span_s, text, remedy)
    elif (theirs.rate_error_bpm or 0) > _UNSTEADY_RATE_SHARE * true_bpm > 4 * ours_error_bpm:
        text = f"The printed rate was off by {theirs.rate_error_bpm:.0f} bpm on average, though "
        text += "the samples held a clear pulse."
        remedy = (
            "Remove the light's slow drift before looking for peaks, ignore a second peak within "
            "300 ms, and take the median of several intervals."
        )
        yield Finding("wrong-rate", *span_s, text, remedy)
