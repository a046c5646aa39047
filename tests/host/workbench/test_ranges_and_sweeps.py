import numpy as np
import pytest

from dicrotic import Channel
from dicrotic.hw_sim import Subject
from dicrotic.workbench import sweep_parameter, variable_ranges

ECG = Channel("ecg", Subject(3).ecg_mv(np.arange(30 * 250) / 250), 250, signal="ecg")
PPG = Channel("ir", Subject(3).reflectance(np.arange(30 * 100) / 100)[0], 100, signal="ppg")


def test_what_is_seen_lies_within_what_is_proved():
    stages = variable_ranges(PPG, "compact")
    assert [stage.proved for stage in stages] == [True] * 4
    for each in (variable for stage in stages for variable in stage.variables if variable.seen):
        assert each.proved[0] <= each.seen[0] <= each.seen[1] <= each.proved[1], each.name
    slope = {each.name: each for each in stages[0].variables}
    assert (slope["state[_SUM]"].proved, slope["state[_SUM]"].bits_needed) == ((0, 2**19 - 2), 20)
    assert "gap in _judge" in [each.name for each in stages[-1].variables]


def test_the_cheapest_shift_is_the_largest_that_keeps_the_beats():
    sweep = sweep_parameter(ECG, "envelope", "shift", range(-1, 20), "compact")
    holding = [point.value for point in sweep.points if point.holds]
    assert sweep.current < sweep.cheapest == max(holding) < 19
    assert "shift lies outside" in sweep.points[0].problem


def test_the_cheapest_length_is_the_shortest_and_none_can_crash():
    sweep = sweep_parameter(PPG, "dehummed", "length", [10**9, -9, 0, 5, 2], "compact")
    assert [bool(point.problem) for point in sweep.points] == [True, True, True, False, False]
    assert sweep.cheapest == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("envelope.shift", "low_pass.shift=0:6"),
        ("nothing.shift=1:2", "choose from smooth"),
        ("envelope.gain=1:2", "choose from length, shift"),
        ("envelope.shift=0:999999999", "256 values"),
    ],
)
def test_a_bad_sweep_gets_one_sentence(cli, tmp_path, text, cause):
    np.savetxt(tmp_path / "log.csv", ECG.samples[:1000], header="ecg", comments="")
    outcome = cli("compare", tmp_path / "log.csv", "--fs", 250, "--vary", text)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
