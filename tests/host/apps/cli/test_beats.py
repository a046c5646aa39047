import numpy as np
import pytest

from support.ecg import make_ecg, rhythm

ECG, TRUTH_S = make_ecg(rhythm(60, 12))


@pytest.fixture
def recording(tmp_path):
    path = tmp_path / "lead.csv"
    np.savetxt(path, np.column_stack([ECG, 0 * ECG]), "%.4f", ",", header="ecg,v1", comments="")
    return path


@pytest.mark.parametrize("options", [(), ("--engine", "float"), ("--detector", "pan-tompkins")])
def test_json_holds_the_times_and_their_flags(cli, recording, options):
    result = cli("beats", recording, "--fs", 250, "--json", *options).json
    np.testing.assert_allclose(result["times_s"], TRUTH_S, atol=0.01)
    assert result["good"] == [True] * 12
    assert result["reason"] is None


def test_stdout_is_csv_and_the_summary_goes_to_stderr(cli, recording):
    outcome = cli("beats", recording, "--fs", 250)
    table = np.genfromtxt(outcome.out.splitlines(), delimiter=",", names=True)
    np.testing.assert_allclose(table["time_s"], TRUTH_S, atol=0.002)
    assert "12 beats" in outcome.err


def test_no_beats_is_a_result_with_a_reason(cli, recording):
    outcome = cli("beats", recording, "--fs", 250, "--channel", "v1", "--signal", "ecg")
    assert outcome.status == 0
    assert "flat" in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--fs", 20), "50 to 16000 Hz"),
        (("--fs", 250, "--channel", "v9"), "v9"),
        (("--fs", 250, "--detector", "magic"), "pan-tompkins"),
    ],
)
def test_bad_input_gets_one_sentence(cli, recording, options, message):
    outcome = cli("beats", recording, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]


def test_resampling_and_an_unusable_stretch_are_told(cli, tmp_path):
    ecg, _ = make_ecg(rhythm(72, 36), 64)
    ecg[15 * 64 : 21 * 64] = 3
    np.savetxt(tmp_path / "slow.csv", ecg, header="ecg", comments="")
    arguments = "beats", tmp_path / "slow.csv", "--fs", 64
    told = cli(*arguments).err
    assert "Resampled from 64" in told and "s lead-off." in told
    stretch = cli(*arguments, "--json").json["unusable"][-1]
    assert (stretch["state"], stretch["end_s"]) == ("lead-off", pytest.approx(21, abs=1))
