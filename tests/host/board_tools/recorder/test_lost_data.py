import pytest

from dicrotic import read
from dicrotic.board_tools.recorder import record
from dicrotic.hw_sim import Fault
from dicrotic.targets import simulate
from support.logs import light
from support.ports import ScriptedPort

LINES = [f"ir={ir}\n".encode() for ir in light(100, 30)]


def run(tmp_path, *faults, seconds=10, show=None):
    with simulate(faults=faults) as board:
        return record(board, tmp_path / "a.dcap", seconds=seconds, show=show)


def test_a_whole_run_holds_what_was_asked_for(tmp_path):
    result = run(tmp_path, seconds=4)
    assert result.complete
    assert 4 <= result.seconds < 4.3
    assert [channel.lost_percent for channel in result.channels.values()] == [0, 0]


def test_a_board_that_goes_away_for_good(tmp_path, cli, monkeypatch):
    board = simulate(faults=[Fault("pull-cable", 3, 99)])
    monkeypatch.setattr("dicrotic.targets.simulate", lambda *_: board)
    outcome = cli("record", "micropython", "-o", tmp_path / "a.dcap", "--seconds", 10, "--json")
    assert outcome.status == 1
    assert outcome.json["seconds"] == pytest.approx(read(tmp_path / "a.dcap").duration_s, abs=0.03)
    assert outcome.json["seconds"] == pytest.approx(3, abs=0.4)
    for channel in outcome.json["channels"].values():
        assert channel["lost_percent"] == pytest.approx(100 - 10 * outcome.json["seconds"], abs=1)
        assert channel["heart_rate_bpm"] is None
    assert "lacks the last 7" in outcome.json["trouble"]


@pytest.mark.parametrize(
    ("start_s", "length_s", "lost", "said"),
    [(0, 4, 40, "lacks the first"), (6, 99, 41, "lacks the last"), (0, 99, 100, "No PPG samples")],
)
def test_one_silent_channel_of_two(tmp_path, start_s, length_s, lost, said):
    result = run(tmp_path, Fault("unplug", start_s, length_s))
    assert not result.complete
    assert said in result.trouble
    assert result.channels["ppg"].lost_percent == pytest.approx(lost, abs=5)
    assert result.channels["ecg"].lost_percent == 0


@pytest.mark.parametrize(("printed_s", "complete"), [(7, False), (11.8, False), (30, True)])
def test_a_sketch_that_stops(tmp_path, printed_s, complete):
    port = ScriptedPort(LINES[: round(100 * printed_s)], 100)
    result = record(port, tmp_path / "a.dcap", seconds=10)
    assert result.complete == complete
    assert result.seconds == pytest.approx(min(printed_s - 2.2, 10), abs=0.1)
    assert result.channels["ppg"].lost_percent == pytest.approx(100 - 10 * result.seconds, abs=0.5)


def test_a_sketch_that_slows_down(tmp_path):
    lines = [line if i < 400 or i % 2 else b"" for i, line in enumerate(LINES)]
    result = record(ScriptedPort(lines, 100), tmp_path / "a.dcap", seconds=14)
    assert result.channels["ppg"].lost_percent == pytest.approx(44, abs=3)


@pytest.mark.parametrize(("fault", "name"), [("lead-off", "ecg"), ("finger-off", "ppg")])
def test_no_rate_is_taken_across_an_unusable_stretch(tmp_path, fault, name):
    shown = []
    run(tmp_path, Fault(fault, 5, 6), seconds=16, show=shown.append)
    channels = [progress.channels[name] for progress in shown[3:]]
    rates_bpm = [channel.heart_rate_bpm for channel in channels if channel.heart_rate_bpm]
    assert rates_bpm == pytest.approx([72] * len(rates_bpm), abs=8)
    assert channels[-1].heart_rate_bpm
    assert channels[5].heart_rate_bpm is None
    assert channels[5].quality == {"ecg": "lead-off", "ppg": "no finger"}[name]
