"""Contact, LED control and oximetry in closed loop: the firmware on a simulated sensor."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from dicrotic import verify
from dicrotic.firmware import events
from dicrotic.hw_sim import Fault, Subject
from dicrotic.link.frames import Block, Status
from dicrotic.link.session import Session
from dicrotic.oximetry import Contact, decode_contact, decode_oximetry
from dicrotic.targets import simulate
from support.firmware import plain_board
from support.pulses import mistakes

ALL = ("contact", "led", "oximetry")
SECONDS = 24


@dataclass
class Seen:
    currents_ma: list = field(default_factory=list)
    contacts: list = field(default_factory=list)
    readings: list = field(default_factory=list)
    beats_s: list = field(default_factory=list)
    last_light: tuple = ()


def board(features=ALL, **ppg):
    return plain_board(ecg=False, features=features, **ppg)


def watch(profile, subject, faults=()):
    seen = Seen()
    with simulate("micropython", profile, subject, faults=faults) as port:
        for frame, _ in Session(port).frames(SECONDS):
            if isinstance(frame, Status):
                seen.currents_ma.append((frame.ir_ma, frame.red_ma))
            elif isinstance(frame, Block):
                seen.last_light = frame.lanes[:, -1] / 2**18
                for kind, offset, word in frame.events:
                    if kind == events.CONTACT:
                        seen.contacts.append(decode_contact(word))
                    elif kind == events.OXIMETRY:
                        seen.readings.append(decode_oximetry(word))
                    elif kind == events.BEAT:
                        age = (word & events.AGE_MASK) / events.AGE_STEPS
                        seen.beats_s.append((frame.index + offset - age) / profile.ppg.fs_hz)
    return seen


def false_and_missed_s(subject, beats_s):
    # The samples start a few hundredths of a second into the subject's time.
    peaks_s = subject.pulse_peaks_s(0, SECONDS) - 0.05
    wrong_s = [t for t in mistakes(peaks_s, np.array(beats_s), 0.08) if 0.2 < t < SECONDS - 1]
    return [t for t in wrong_s if t in beats_s], [t for t in wrong_s if t not in beats_s]


@pytest.mark.parametrize(
    "sensor",
    [
        {"ir_ma": 50, "red_ma": 50},
        {"ir_ma": 4.4, "red_ma": 4.4},
        {"sensor": "max30102", "ir_ma": 51, "red_ma": 1, "range_na": 2048},
        {"sensor": "max30102", "ir_ma": 3, "red_ma": 51, "fs_hz": 25, "averaging": 4},
    ],
)
def test_a_wrong_current_is_mended_without_a_false_beat(sensor):
    subject = Subject(seed=1, spo2_percent=92)
    seen = watch(board(**sensor), subject)
    false_s, missed_s = false_and_missed_s(subject, seen.beats_s)
    assert not false_s and all(time_s < 4 for time_s in missed_s)
    assert 2 <= len(set(seen.currents_ma)) <= 6
    assert np.all((seen.last_light > 0.24) & (seen.last_light < 0.82))
    assert seen.contacts[-1] == Contact(True, False, False)
    assert [r.spo2_percent for r in seen.readings[-3:]] == pytest.approx([92] * 3, abs=1)


def test_without_led_control_clipping_is_flagged_and_nothing_is_made_up():
    seen = watch(board(("contact", "oximetry"), ir_ma=50), Subject(level_percent=200))
    assert seen.contacts[-1] == Contact(True, True, False)
    assert not seen.beats_s and not seen.readings


@pytest.mark.parametrize("features", [(), ALL])
def test_nothing_on_the_sensor_gives_no_beats(features):
    seen = watch(board(features), Subject(), [Fault("finger-off", 0, 2 * SECONDS)])
    assert not seen.beats_s and not seen.readings
    assert seen.contacts == [Contact(False, False, False)] * bool(features)
    assert len(set(seen.currents_ma)) == 1


@pytest.mark.parametrize("fault", [Fault("finger-off", 8, 5), Fault("saturation", 8, 5, 4)])
def test_beats_return_after_a_fault_and_none_is_false(fault):
    subject = Subject(seed=2)
    false_s, missed_s = false_and_missed_s(subject, watch(board(), subject, [fault]).beats_s)
    # In the first second, before any beat sets the level, two ripples can pass for beats.
    assert max(false_s, default=0) < 1 and 7.8 < min(missed_s) <= max(missed_s) < 16


def test_a_finger_is_found_again_after_glare_has_dimmed_the_leds():
    seen = watch(board(sensor="max30102"), Subject(), [Fault("saturation", 1, 16, 1000)])
    assert min(seen.currents_ma)[0] < 1.5
    assert seen.currents_ma[-1] == seen.currents_ma[0]
    assert seen.beats_s[-1] > SECONDS - 2


def test_every_stage_is_bit_exact_through_it_all():
    faults = [Fault("finger-off", 4, 2), Fault("saturation", 9, 2), Fault("stall", 13, 0.5)]
    result = verify(board=board(ir_ma=50), seconds=SECONDS, faults=faults)
    assert result.bit_exact
    assert {*ALL, "bridged", "depths"} < set(result.channels["ppg"].stages)
