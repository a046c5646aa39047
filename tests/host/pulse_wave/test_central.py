import json
from pathlib import Path

import numpy as np
import pytest

from dicrotic import Channel, InputError
from dicrotic.pulse_wave import (
    Cuff,
    Pulse,
    PulsePair,
    analyze_pulse_wave,
    central_pulse,
    fit_central_model,
    load_central_model,
    published_model,
    save_central_model,
)
from support.arteries import FS_HZ, aortic, through_tube, tube_pairs, wrist_record
from support.data import DATA, needs_data

VERSION_1 = Path(__file__).with_name("central_model_v1.json")


@needs_data
@pytest.mark.parametrize(("site", "column"), [("radial", 1), ("brachial", 3)])
def test_the_published_model_inverts_the_published_table(site, column):
    table = np.loadtxt(DATA / "karamanoglu1993.csv", delimiter=",", skiprows=1)
    forward = table[:, column] * np.exp(1j * table[:, column + 1])
    np.testing.assert_allclose(published_model(site).response(table[:, 0]) * forward, 1)


def test_the_aorta_leads_with_less_swing_and_the_same_mean():
    turns = 2 * np.pi * np.arange(FS_HZ) / FS_HZ
    radial = Pulse(100 + 10 * np.sin(2 * turns) + np.sin(12 * turns), FS_HZ)
    expected = 100 + 10 / 1.471 * np.sin(2 * turns + 0.663)
    np.testing.assert_allclose(central_pulse(radial).samples, expected)


def test_a_fit_recovers_a_known_tube_and_predicts_a_new_subject():
    model = fit_central_model(tube_pairs())
    frequencies_hz = np.arange(1.0, 9.0)
    turn = np.exp(-2j * np.pi * frequencies_hz * 0.07)
    inverse = (1 + 0.5 * turn**2) / (1.5 * turn)
    np.testing.assert_allclose(model.response(frequencies_hz), inverse, atol=0.01)
    new = aortic(0.9, 1.1, 52)
    assert np.abs(central_pulse(through_tube(new), model).samples - new.samples).max() < 0.1
    assert model.held_out_rmse_mmhg < 0.05


def test_the_held_out_error_is_that_of_models_fitted_without_the_subject():
    pairs = tube_pairs(6, spread=0.15)
    pairs.append(PulsePair("s0", pairs[0].peripheral, pairs[0].central))
    squared = []
    for pair in pairs[:6]:
        model = fit_central_model([each for each in pairs if each.subject != pair.subject])
        error = central_pulse(pair.peripheral, model).samples - pair.central.samples
        squared.append(np.mean(error**2))
    found = fit_central_model(pairs)
    assert found.subjects == 6
    assert found.held_out_rmse_mmhg == pytest.approx(np.sqrt(np.mean(squared)), rel=1e-3)


def test_two_subjects_are_too_few():
    with pytest.raises(InputError, match="2 subjects"):
        fit_central_model(tube_pairs(2))


def test_a_model_survives_its_file_and_replaces_none(tmp_path):
    model, path = fit_central_model(tube_pairs(4)), tmp_path / "model.json"
    save_central_model(model, path)
    assert load_central_model(path) == model
    with pytest.raises(InputError, match="exists"):
        save_central_model(model, path)


def test_a_version_1_file_still_works():
    found = central_pulse(through_tube(aortic()), load_central_model(VERSION_1))
    np.testing.assert_allclose(found.samples, aortic().samples, atol=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade"),
        ({"format": "other"}, "not a central"),
        ({"taps": [1, "x"]}, "'taps'"),
        ({"taps": [float("nan")]}, "'taps'"),
        ({"fs_hz": 0}, "'fs_hz'"),
        ({"first_lag": None}, "'first_lag'"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(tmp_path, change, message):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_central_model(path)


def test_a_whole_record_gives_the_tubes_central_pressure():
    channel = Channel("radial", wrist_record(), FS_HZ, "mm Hg", "pressure")
    found = analyze_pulse_wave(channel, model=load_central_model(VERSION_1))
    assert (found.central.systolic_mmhg, found.central.diastolic_mmhg) == pytest.approx(
        (120, 80), abs=0.2
    )
    assert found.central.amplification.difference == pytest.approx(
        np.ptp(channel.samples) - 40, abs=0.3
    )
    assert "not clinically validated" in found.warnings[0]


@pytest.mark.parametrize("every", [1, 4])
def test_a_ppg_gives_mmhg_only_with_a_cuff_and_both_warnings(every):
    light = (50_000 - wrist_record(20))[::every]
    channel = Channel("IR", light, FS_HZ / every, "counts", "ppg", pulse_down=True)
    plain = analyze_pulse_wave(channel)
    assert plain.central is None
    assert "--cuff" in plain.reasons["central"]
    assert plain.mean_pulse.samples.argmax() < len(plain.mean_pulse.samples) / 3
    calibrated = analyze_pulse_wave(channel, cuff=Cuff(120, 80))
    assert 100 < calibrated.central.systolic_mmhg < 120
    assert "not clinically validated" in calibrated.warnings[0]
    assert "not pressure" in calibrated.warnings[1]


def test_noise_has_no_mean_pulse():
    noise = Channel("x", np.random.default_rng(0).standard_normal(8000), FS_HZ, signal="ppg")
    with pytest.raises(InputError, match="alike"):
        analyze_pulse_wave(noise)
