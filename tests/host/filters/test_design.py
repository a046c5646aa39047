import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import signal

from dicrotic import InputError
from dicrotic.engines import run_fixed, run_float
from dicrotic.filters import design_filter
from support.mirror import assert_mirrored

FULL_SCALE = 2**18 - 1
NOISE = np.random.default_rng(0).integers(-FULL_SCALE, FULL_SCALE, 20_000)


def last(outputs):
    return list(outputs.values())[-1]


def worst_input(stages, length):
    """Full scale, with the signs of the impulse response read backwards."""
    response = last(run_float(stages, {"x": signal.unit_impulse(length)}))
    return {"x": FULL_SCALE * np.sign(response[::-1]).astype(int)}


@pytest.mark.parametrize(
    ("fs_hz", "band", "shape", "order"),
    [
        (360, (0.5, 40), "bandpass", 2),
        (1000, (0.5, None), "highpass", 6),
        (100, (None, 5), "lowpass", 5),
        (250, (49, 51), "bandstop", 1),
        (200, (5, 15), "bandpass", 3),
    ],
)
def test_biquads_follow_scipys_butterworth(fs_hz, band, shape, order):
    made = design_filter(fs_hz, *band, order=order, stop=shape == "bandstop")
    corners = np.squeeze([corner for corner in band if corner])
    expected = signal.sosfilt(signal.butter(order, corners, shape, fs=fs_hz, output="sos"), NOISE)
    error = last(run_fixed(made.stages(), {"x": NOISE})) - expected
    assert np.std(error) < 1e-4 * np.std(expected)
    assert made.corner_gains_db == pytest.approx([-3.01] * corners.size, abs=0.02)
    assert made.response_error_db < 0.02


@given(st.floats(0.3, 100), st.floats(1.1, 100), st.integers(1, 8), st.booleans())
def test_the_worst_input_keeps_within_the_stated_bounds(low_hz, ratio, order, stop):
    try:
        made = design_filter(250, low_hz, min(low_hz * ratio, 120), order=order, stop=stop)
    except InputError:
        assume(False)
    lanes = worst_input(made.stages(), 5000)
    fixed = run_fixed(made.stages(), lanes)
    assert max(np.abs(output).max() for output in fixed.values()) <= made.worst_case
    error = last(fixed) - last(run_float(made.stages(), lanes))
    assert np.abs(error).max() <= made.rounding_error_lsb


def test_the_bound_is_tight_and_holds_in_micropython():
    made = design_filter(100, 2)
    reached = last(assert_mirrored(made.stages(), worst_input(made.stages(), 400))).max()
    assert made.worst_case - 6 <= reached <= made.worst_case


def test_a_fir_filter_takes_the_most_bits_that_cannot_overflow():
    made = design_filter(360, None, 40, kind="fir")
    ((shift, *taps),) = made.params
    assert np.array(taps) / 2**shift == pytest.approx(signal.firwin(31, 40, fs=360), abs=2**-shift)
    reached = last(assert_mirrored(made.stages(), worst_input(made.stages(), 31))).max()
    assert reached == made.worst_case >> shift
    with pytest.raises(InputError, match=r"could overflow.* by 1\."):
        design_filter(360, None, 40, kind="fir", coefficient_bits=made.coefficient_bits + 1)


def test_short_coefficients_cost_response_but_still_block_dc():
    made = design_filter(360, 0.5, coefficient_bits=18)
    ((b0, b1, b2, a1, a2),) = made.params
    assert b0 + b1 + b2 == 0
    assert a1 % 2**12 == a2 % 2**12 == 0
    grid_hz = np.geomspace(0.01, 180, 5000)
    ideal = signal.freqz(*signal.butter(2, 0.5, "highpass", fs=360), grid_hz, fs=360)[1]
    actual = signal.freqz([b0, b1, b2], [2**28, a1, a2], grid_hz, fs=360)[1]
    assert made.response_error_percent == pytest.approx(100 * np.abs(actual - ideal).max(), 0.01)


def test_the_command_prints_stages_to_paste(cli):
    arguments = ("design", "--fs", 360, "--low", 0.5, "--high", 40)
    params = design_filter(360, 0.5, 40).params
    assert f'Stage("filter2", "biquad", {params[1]}),' in cli(*arguments).out
    assert cli(*arguments, "--json").json["params"] == [list(each) for each in params]
    assert "changes the response" in cli(*arguments, "--coefficient-bits", 16).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--fs 360", "band is not given"),
        ("--fs 360 --low 50 --stop", "band is not given"),
        ("--fs nan --low 1", "positive"),
        ("--fs 360 --low 40 --high 5", "must rise"),
        ("--fs 360 --high 180", "must rise"),
        ("--fs 360 --low nan", "must rise"),
        ("--fs 360 --low 1 --order 9", "1 to 8"),
        ("--fs 360 --low 1 --input-bits 24", "could overflow"),
        ("--fs 1000 --low 0.5 --coefficient-bits 12", "not safely stable"),
        ("--fs 100 --high 2 --coefficient-bits 8", "gain does not fit"),
        ("--fs 360 --low 0.5 --kind fir", "--kind biquad"),
        ("--fs 360 --low 50 --kind fir --order 31", "even order"),
    ],
)
def test_impossible_designs_are_refused(cli, arguments, cause):
    outcome = cli("design", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
