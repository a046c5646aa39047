import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.hw_sim import FAULT_NAMES, Fault, parse_fault, random_schedule

WHOLE_RUN = {"clock-error", "weak-pullups", "wrong-part"}


def test_exact_faults():
    assert parse_fault("nack@2:0.5:1", 10, 0) == [Fault("nack", 2, 0.5, 1)]
    assert parse_fault(" Stall@2:3", 10, 0) == [Fault("stall", 2, 3)]
    assert parse_fault("unplug@2", 10, 0)[0].duration_s > 0


@pytest.mark.parametrize("name", sorted(FAULT_NAMES.keys() - WHOLE_RUN))
@pytest.mark.parametrize("seconds", [1, 30, 600])
def test_a_bare_name_is_seeded_and_leaves_the_last_quarter_calm(name, seconds):
    faults = parse_fault(name, seconds, 4)
    assert faults == parse_fault(name, seconds, 4) != parse_fault(name, seconds, 5)
    assert {fault.name for fault in faults} == {name}
    assert max(fault.start_s + fault.duration_s for fault in faults) <= 0.75 * seconds


def test_a_bare_stall_is_short_exactly_full_and_long():
    short, full, long = parse_fault("stall", 30, 0)
    assert short.duration_s < 0.08 and full.amount == 0 and long.duration_s > 0.64


def test_random_schedules_hold_every_recoverable_fault():
    faults = [fault for seed in range(60) for fault in random_schedule(seed, 20)]
    assert {fault.name for fault in faults} == FAULT_NAMES.keys() - {"weak-pullups", "wrong-part"}
    assert all(f.start_s + f.duration_s <= 15 for f in faults if f.name != "clock-error")
    assert random_schedule(7, 20) == random_schedule(7, 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gremlin", "choose from stall"),
        ("stall@", "NAME@START"),
        ("stall@1:2:3:4", "NAME@START"),
        ("stall@-1", "start"),
        ("stall@1:nan", "duration"),
        ("stall@99", "after the run"),
        ("nack@1:1:2", "from 0 to 1"),
        ("clock-error@0:1:4", "from -3 to 3"),
        ("unplug@1:1:1", "no amount"),
    ],
)
def test_bad_faults_get_a_sentence(text, message):
    with pytest.raises(ValueError, match=message):
        parse_fault(text, 10, 0)


@given(st.sampled_from(sorted(FAULT_NAMES)), st.lists(st.floats(), min_size=1, max_size=3))
def test_any_numbers_give_a_usable_fault_or_a_value_error(name, numbers):
    try:
        (fault,) = parse_fault(f"{name}@{':'.join(map(str, numbers))}", 10, 0)
    except ValueError:
        return
    start_us, end_us = fault.span_us
    assert 0 <= start_us <= end_us
