from dataclasses import replace

import numpy as np
import pytest

from dicrotic import Channel, InputError
from dicrotic.classification import Agreement
from dicrotic.comparison.channel import MOST_SAMPLES, compare_channel
from dicrotic.comparison.sweep import sweep_channel
from dicrotic.hw_sim import Subject
from dicrotic.reference import moving_sum
from support.data import DATA, needs_data

SECONDS = 60
ECG = Channel("ecg", Subject(3).ecg_mv(np.arange(SECONDS * 250) / 250), 250, signal="ecg")
PPG = Channel("ir", Subject(3).reflectance(np.arange(SECONDS * 100) / 100)[0], 100, signal="ppg")


@pytest.fixture
def log(tmp_path):
    np.savetxt(tmp_path / "log.csv", ECG.samples, header="ecg", comments="")
    return tmp_path / "log.csv", "--fs", 250


@pytest.fixture(scope="module")
def sweep():
    # Wander of 16 times the R wave takes four of the ADC's bits.
    wander_mv = 8 * np.sin(np.arange(SECONDS * 250) / 250)
    return sweep_channel(replace(ECG, samples=ECG.samples + wander_mv))


@pytest.mark.parametrize(
    ("channel", "detector"), [(ECG, "default"), (PPG, "default"), (ECG, "pan-tompkins")]
)
def test_fixed_point_costs_next_to_nothing(channel, detector):
    found = compare_channel(channel, detector)
    assert min(stage.snr_db for stage in found.stages) > 40
    assert min(stage.headroom_bits for stage in found.stages) >= 0
    assert found.beats.shared == pytest.approx(72, abs=2)
    assert found.beats.shared_percent == 100
    assert found.hrv["mean_hr_bpm"].fixed == pytest.approx(72, abs=2)
    assert abs(found.hrv["rmssd_ms"].difference) < 0.5
    assert found.device_hrv.within_tolerance
    is_labelled = channel is ECG and detector == "default"
    assert found.classes == (Agreement(found.beats.shared, 0, 100) if is_labelled else None)


def test_a_twin_that_differs_shows_from_its_stage_on(monkeypatch):
    true_sum = moving_sum.moving_sum
    monkeypatch.setattr(moving_sum, "moving_sum", lambda *args: np.roll(true_sum(*args), 2))
    found = compare_channel(ECG, "pan-tompkins")
    assert [stage.snr_db > 40 for stage in found.stages[:2]] == [True, False]
    assert found.beats.moved == found.beats.shared > 0


def test_the_sweep_finds_where_accuracy_breaks(sweep):
    adc, coefficients, rates = sweep.axes.values()
    assert 5 <= adc.holds_down_to <= 10
    assert adc.points[0].beats.jitter_ms < 0.1
    assert adc.points[-1].beats.shared_percent < 50
    assert 10 <= coefficients.holds_down_to <= 16
    assert coefficients.points[-1].problem
    assert (rates.points[0].value, rates.holds_down_to) == (1000, 100)


def test_gaps_stay_gaps_at_every_rate():
    samples = PPG.samples.copy()
    samples[2000:3000] = np.nan
    for point in sweep_channel(replace(PPG, samples=samples)).axes["fs_hz"].points:
        assert point.beats.shared == pytest.approx(60, abs=3)
        assert point.beats.gained <= 1


@pytest.mark.parametrize("samples", [np.zeros(3000), ECG.samples[:1], ECG.samples[:20]])
def test_flat_and_tiny_input_give_a_reason(samples):
    channel = replace(ECG, samples=samples)
    found = compare_channel(channel)
    assert found.reason
    assert found.hrv["sdnn_ms"].difference is None
    assert sweep_channel(channel).axes["adc_bits"].holds_down_to is None


def test_too_long_a_recording_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="--seconds 40000"):
        compare_channel(replace(ECG, samples=np.broadcast_to(0.0, MOST_SAMPLES + 1)))


@pytest.mark.parametrize("fs_hz", [64, 2048])
def test_a_rate_that_no_board_takes_is_resampled_first(cli, tmp_path, fs_hz):
    samples = Subject(3).ecg_mv(np.arange(20 * fs_hz) / fs_hz)
    np.savetxt(log := tmp_path / "log.csv", samples, header="ecg", comments="")
    outcome = cli("compare", log, "--fs", fs_hz, "--vary", "envelope.shift=3,4", "--json")
    assert outcome.json["beats"]["shared"] == pytest.approx(24, abs=1)
    assert outcome.json["varied"][0]["cheapest"] is not None
    assert "resampled" in outcome.err.lower()


def test_the_command_prints_tables_or_json(cli, log):
    printed = cli("compare", *log).out
    assert all(
        title in printed for title in ("SNR dB", "RMSSD", "On the board", "labels", "ADC bits")
    )
    found = cli("compare", *log, "--seconds", 20, "--no-sweep", "--json").json
    assert (found["samples"], found["sweep"], found["beats"]["lost"]) == (5000, None, 0)


@pytest.mark.parametrize("command", ["compare", "verify"])
def test_a_flat_recording_gets_its_reason_and_no_empty_figures(cli, log, command):
    np.savetxt(log[0], np.zeros(1500), header="ecg", comments="")
    outcome = cli(command, *log)
    assert outcome.status == 0
    assert "The signal is flat" in outcome.out
    assert not any(empty in outcome.out for empty in ("breaks", "0 beats shared", "inf dB"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--detector hamilton-tompkins", "only in float"),
        ("--seconds 0", "positive"),
        ("--html sweep.png", ".html"),
    ],
)
def test_bad_options_get_one_sentence(cli, log, options, cause):
    outcome = cli("compare", *log, *options.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


@needs_data
@pytest.mark.parametrize(
    ("name", "signal"), [("mitdb/105.hea", "ecg"), ("capnobase/0016_8min.mat", "ppg")]
)
def test_the_default_detectors_share_their_beats_with_float(cli, name, signal):
    found = cli("compare", DATA / name, "--signal", signal, "--no-sweep", "--json").json
    assert found["beats"]["shared_percent"] >= 99.9
