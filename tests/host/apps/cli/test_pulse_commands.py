import numpy as np
import pytest

from dicrotic.hw_sim import Subject
from support.arteries import FS_HZ, tube_pairs, wrist_record
from support.data import DATA, needs_data


def write_columns(path, fs_hz, **columns):
    times_s = np.arange(len(next(iter(columns.values())))) / fs_hz
    table = np.column_stack([times_s, *columns.values()])
    np.savetxt(path, table, "%.7f", ",", header=",".join(["time_s", *columns]), comments="")
    return path


def both_signals(path, seconds=60, delay_ms=220, ppg_of=None, change=lambda ecg, ir: None):
    subject, times_s = Subject(arrival_time_ms=delay_ms), np.arange(250 * seconds) / 250
    ecg, ir = subject.ecg_mv(times_s), 1e5 * (ppg_of or subject).reflectance(times_s)[1]
    change(ecg, ir)
    return write_columns(path, 250, ecg=ecg, ir=ir)


@pytest.fixture(scope="module")
def subject_csv(tmp_path_factory):
    return both_signals(tmp_path_factory.mktemp("pulse") / "subject.csv")


@pytest.fixture
def pairs_csv(tmp_path):
    rows = [
        f"{pair.subject},{n / FS_HZ:.4f},{outer:.4f},{inner:.4f}"
        for pair in tube_pairs(6)
        for n, (outer, inner) in enumerate(np.c_[pair.peripheral.samples, pair.central.samples])
    ]
    path = tmp_path / "pairs.csv"
    path.write_text("\n".join(["Subject,Time (s),Radial (mmHg),Aortic (mmHg)", *rows]))
    return path


def test_arrival_time_comes_by_default_and_the_slow_part_does_not(cli, subject_csv, tmp_path):
    found = cli("analyze", subject_csv, "--json").json
    later = cli("analyze", both_signals(tmp_path / "b.csv", delay_ms=270), "--json").json
    assert later["pat"]["median_ms"] - found["pat"]["median_ms"] == pytest.approx(50, abs=3)
    assert found["frequencies"] is None
    assert "frequencies" not in found["reasons"]
    assert found["pulse_wave"]["mean_period_s"] == pytest.approx(60 / 72, abs=0.02)


def test_patching_gives_the_true_foot_over_the_chosen_stretch(cli, subject_csv):
    flags = ("--pat", "patching", "--start", 20, "--end", 40, "--json", "--arrays")
    found = cli("analyze", subject_csv, *flags).json
    assert found["pat"]["median_ms"] == pytest.approx(220, abs=8)
    times_s = found["pat"]["beats"]["series"]["times_s"]
    assert 20 <= min(times_s) < 21 < 39 < max(times_s) <= 40
    assert found["pulse_wave"]["beats"] < 25


def test_ten_seconds_are_enough(cli, tmp_path):
    found = cli("analyze", both_signals(tmp_path / "a.csv", seconds=10), "--json").json
    assert found["pat"]["median_ms"] == pytest.approx(220, abs=10)
    assert found["pat"]["landmark"] == "foot"
    assert "only" in found["pat"]["caution"]


def apart(ecg, ir):
    ecg[7000:], ir[:7500] = np.nan, np.nan


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"change": lambda ecg, ir: ir.fill(5e4)}, "flat"),
        ({"change": apart}, "do not overlap"),
        ({"ppg_of": Subject(5, 95)}, "no steady delay"),
    ],
)
def test_what_cannot_give_an_arrival_time_says_why(cli, tmp_path, fault, reason):
    outcome = cli("analyze", both_signals(tmp_path / "a.csv", **fault), "--json")
    assert (outcome.status, outcome.json["pat"]) == (0, None)
    assert reason in outcome.json["reasons"]["pat"]
    assert outcome.json["hrv"]["mean_hr_bpm"] == pytest.approx(72, abs=4)


def test_intervals_compare_every_series(cli, subject_csv, tmp_path):
    protocol = tmp_path / "protocol.csv"
    protocol.write_text("Name;Start;End\nlying;0;0:20\n[b]up;20;40,5\nrest;0:40.5;1:00\n")
    flags = ("--frequencies", "--intervals", protocol, "--reference", "REST")
    found = cli("analyze", subject_csv, *flags, "--json").json
    assert found["frequencies"]["if1"]["median"] == pytest.approx(1.2, abs=0.1)
    assert any("split the pulse's fundamental" in note for note in found["notes"])
    indices = found["intervals"]["indices"]
    assert [each["end_s"] for each in indices["intervals"]] == [20, 40.5, 60]
    assert list(indices["relative"]) == ["rri", "pat", "if1", "if2"]
    assert indices["relative"]["pat"]["sdnn"][2] == 1
    assert len(found["intervals"]["agreement"]) == 12
    assert "[b]up" in cli("analyze", subject_csv, "--intervals", protocol).out


def test_central_pressure_from_a_ppg_is_never_shown_without_its_warnings(cli, subject_csv):
    shown = cli("analyze", subject_csv, "--cuff", "120/80").out
    assert all(
        text in shown for text in ("Karamanoglu", "not clinically validated", "not pressure")
    )
    assert "mmHg, by the" not in cli("analyze", subject_csv).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--cuff", "80/120"), "not above"),
        (("--cuff", "120"), "120/80"),
        (("--reference", "rest"), "--intervals"),
        (("--central-model", "absent.json"), "absent.json"),
        (("--arrays",), "--json"),
    ],
)
def test_bad_flags_end_with_one_sentence(cli, subject_csv, flags, message):
    outcome = cli("analyze", subject_csv, *flags)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err


def test_a_model_is_fitted_saved_and_applied(cli, pairs_csv, tmp_path):
    model = tmp_path / "model.json"
    assert cli("central", pairs_csv, "-o", model, "--json").json["held_out_rmse_mmhg"] < 0.2
    assert cli("central", pairs_csv, "-o", model).status == 2
    assert "not clinically validated" in cli("central", pairs_csv).out
    record = write_columns(tmp_path / "wrist.csv", FS_HZ, radial=wrist_record())
    found = cli("analyze", record, "--central-model", model, "--json").json
    assert found["pulse_wave"]["central"]["systolic_mmhg"] == pytest.approx(120, abs=0.5)
    assert found["pressure"]["systolic"]["median"] == pytest.approx(wrist_record().max(), abs=0.01)
    assert any("taken to be in mmHg" in note for note in found["notes"])


def test_the_pulse_wave_is_the_pressures_unless_a_ppg_is_chosen(cli, tmp_path):
    record = write_columns(tmp_path / "a.csv", FS_HZ, ppg=wrist_record(), abp=wrist_record())
    assert cli("analyze", record, "--json").json["pulse_wave"]["channel"] == "abp"
    assert (
        cli("analyze", record, "--channel", "ppg", "--json").json["pulse_wave"]["channel"] == "ppg"
    )


def test_two_pairs_of_one_subject_need_a_pulse_column(cli, pairs_csv):
    pairs_csv.write_text(pairs_csv.read_text().replace("s1,", "s0,"))
    assert "subject s0" in cli("central", pairs_csv).err


def test_postures_are_compared_over_the_subjects_that_have_both(cli, tmp_path):
    rows = ["subject,posture,file", "alone,sitting,0-1.csv"]
    for subject in range(4):
        for posture, gain in (("Sitting", 1), ("supine", 2)):
            name = f"{subject}-{gain}.csv"
            write_columns(tmp_path / name, FS_HZ, radial=gain * (10 + subject) * wrist_record())
            rows.append(f"p{subject},{posture},{name}")
    (tmp_path / "study.csv").write_text("\n".join(rows))
    found = cli("posture", tmp_path / "study.csv", "--json").json
    assert (found["postures"], found["unpaired"]) == (["sitting", "supine"], ["alone"])
    assert found["low"]["means"][1] == pytest.approx(2 * found["low"]["means"][0])
    assert found["high"]["significant"]
    assert "5-10 Hz" in cli("posture", tmp_path / "study.csv").out


@needs_data
def test_a_bidmc_record_gives_every_default_part(cli):
    found = cli("analyze", DATA / "bidmc" / "bidmc_07_Signals.csv.gz", "--json").json
    assert found["pat"]["beats"]["variability"]["count"] > 690
    assert found["pat"]["beats"]["variability"]["sdnn"] < 15
    assert found["pressure"]["systolic"]["median"] == pytest.approx(119, abs=2)
    assert found["pulse_wave"]["central"]["amplification"]["ratio_percent"] > 110
