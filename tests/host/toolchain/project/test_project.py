"""A project, used as its author would: through the commands and through Python."""

import subprocess
import sys

import numpy as np
import pytest

import dicrotic
from dicrotic import InputError, boards
from dicrotic.detection import detector_names
from dicrotic.hw_sim import Subject
from dicrotic.virtual import VirtualPort
from dicrotic.workbench import new_project, open_project
from support.data import DATA, needs_data
from support.pico import PromptBoard
from support.risky_kernels import line_of

KERNEL, CHAIN = "kernels/smoother.py", "chains/ecg_smoothed.py"
ECG_MV = Subject(3).ecg_mv(np.arange(30 * 250) / 250)
PPG_TABLE = "[ppg]\nfs_hz = 100\nsda = 4\nscl = 5\n"
MIRROR = """
def smoother(samples, shift):
    levels = [int(samples[0])]
    for sample in samples[1:]:
        levels.append(levels[-1] + (int(sample) - levels[-1] + {bias}) // 2**shift)
    return levels
"""


@pytest.fixture
def project(tmp_path):
    new_project(tmp_path / "mine")
    return tmp_path / "mine"


@pytest.fixture
def log(tmp_path):
    np.savetxt(tmp_path / "log.csv", ECG_MV, header="ecg", comments="")
    return tmp_path / "log.csv", "--fs", 250


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def add(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, "utf-8")


def test_a_new_project_passes_its_own_tests(cli, tmp_path):
    assert cli("new", tmp_path / "fresh").status == 0
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    process = subprocess.run(command, cwd=tmp_path / "fresh", capture_output=True, text=True)
    assert "3 passed" in process.stdout, process.stdout


def test_new_overwrites_nothing(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    outcome = cli("new", tmp_path)
    assert (outcome.status, [path.name for path in tmp_path.iterdir()]) == (2, ["README.md"])


def test_a_project_lasts_only_while_it_is_open(project):
    with open_project(project):
        assert len(dicrotic.detect_beats(ECG_MV, 250, detector="smoothed")) == pytest.approx(
            36, abs=1
        )
    assert "smoothed" not in detector_names("ecg")
    with pytest.raises(InputError, match="no ECG detector"):
        dicrotic.detect_beats(ECG_MV, 250, detector="smoothed")


def test_beats_takes_the_profiles_detector_and_sees_an_edit(cli, project, log):
    found = cli("beats", *log, "--project", project, "--json").json
    assert (found["detector"], len(found["times_s"])) == ("smoothed", pytest.approx(36, abs=1))
    edit(project / KERNEL, "block[i] = level", "block[i] = 7")
    assert cli("beats", *log, "--project", project, "--json").json["times_s"] == []
    plain = cli("beats", *log, "--project", project, "--detector", "default", "--json")
    assert len(plain.json["times_s"]) > 30


@needs_data
def test_score_names_the_profiles_detector(cli, project):
    found = cli("score", DATA / "mitdb/100.hea", "--project", project, "--json").json
    assert found["detector"] == "smoothed"


def test_flash_installs_a_project_saved_on_windows(cli, project, tmp_path, monkeypatch):
    monkeypatch.setattr("dicrotic.board_tools.flashing.trial_stream._SECONDS", 1.0)
    edit(project / "board.toml", PPG_TABLE, "")
    for path in (project / KERNEL, project / CHAIN):
        path.write_text(path.read_text("utf-8") + "# ±1 µV\n", "utf-8-sig", newline="\r\n")
    (disk := tmp_path / "disk").mkdir()
    with VirtualPort(PromptBoard(disk, boards.load(project / "board.toml"))) as port:
        outcome = cli("flash", "--project", project, "--port", port.url, "--json")
    assert (outcome.status, outcome.json["bit_exact"]) == (0, True), outcome.err
    assert (disk / "dicrotic/kernels/smoother.mpy").is_file()


def test_compare_gives_the_users_stage_with_its_ranges(cli, project, log):
    found = cli("compare", *log, "--project", project, "--no-sweep", "--json").json
    stage, (ranges,) = found["stages"][0], found["ranges"]
    assert (found["detector"], stage["kernel"]) == ("smoothed", "smoother")
    assert 0.4 < stage["largest_error_lsb"] <= 1
    level = next(each for each in ranges["variables"] if each["name"] == "state[_LEVEL]")
    assert (level["proved"], level["bits_needed"]) == ([0, 65535], 17)
    assert 0 <= level["seen"][0] < level["seen"][1] <= 65535


def test_compare_with_no_recording_simulates_the_signal_of_the_projects_chain(cli, project):
    edit(project / CHAIN, "ecg_default", "ppg_compact")
    (project / CHAIN).rename(project / "chains/ppg_smoothed.py")
    edit(project / "board.toml", 'detector = "smoothed"', "")
    edit(project / "board.toml", "fs_hz = 100", 'fs_hz = 50\ndetector = "smoothed"')
    outcome = cli("compare", "--project", project, "--no-sweep", "--json")
    assert "simulated PPG at 50 Hz" in outcome.err
    assert (outcome.json["samples"], outcome.json["detector"]) == (3000, "smoothed")
    assert outcome.json["beats"]["shared"] == pytest.approx(72, abs=3)


def test_packed_bits_have_no_twin_until_one_is_written(cli, project, log, tmp_path):
    edit(project / KERNEL, "block[i] = level", "block[i] = level | 1")
    arguments = ("compare", *log, "--project", project, "--no-sweep")
    outcome = cli(*arguments, "--html", tmp_path / "page.html")
    assert f"line {line_of(project / KERNEL, 'level | 1')}" in outcome.err
    assert "twins" in outcome.err
    assert "no twin" in outcome.out
    assert "state[_LEVEL]" in (tmp_path / "page.html").read_text("utf-8")
    add(project / "twins/smoother.py", MIRROR.format(bias=0))
    written = cli(*arguments, "--json")
    assert "twins" not in written.err
    assert written.json["stages"][0]["largest_error_lsb"] == 1


def test_verify_says_what_a_mirror_checks_and_runs_the_users_own(cli, project):
    edit(project / "board.toml", PPG_TABLE, "")
    arguments = ("verify", "--project", project, "--seconds", 4, "--no-stress")
    generated = cli(*arguments)
    assert generated.status == 0
    assert "checks the target and not the logic" in " ".join(generated.out.split())
    add(project / "mirrors/smoother.py", MIRROR.format(bias=0))
    assert "agrees on" in " ".join(cli(*arguments).out.split())
    add(project / "mirrors/smoother.py", MIRROR.format(bias=1))
    differing = cli(*arguments, "--json")
    assert differing.status == 1
    assert "smoother differs" in differing.json["problem"]


def test_prove_covers_the_projects_chain(cli, project):
    edit(project / "board.toml", PPG_TABLE, "")
    edit(project / KERNEL, "(block[i] - level) >>", "(block[i] - level) * 20000 >>")
    outcome = cli("prove", "--project", project, "--json")
    assert (outcome.status, outcome.json["file"]) == (1, str(project / KERNEL))
    assert outcome.json["line"] == line_of(project / KERNEL, "20000")


def test_a_capture_never_runs_a_projects_code(cli, project, tmp_path, monkeypatch):
    capture = tmp_path / "take.dcap"
    recorded = cli("record", "micropython", "-o", capture, "--project", project, "--seconds", 5)
    assert recorded.status == 0, recorded.err
    assert cli("verify", capture, "--project", project).status == 0
    edit(project / CHAIN, "from . import", "open('ran', 'w').close()\nfrom . import")
    monkeypatch.chdir(project)
    assert "--project" in cli("verify", capture).err
    assert len(dicrotic.read(capture).channels) == 3
    assert not (project / "ran").exists()


def test_wild_output_cannot_crash_the_stages_after_it(cli, project, log):
    edit(project / KERNEL, "block[i] = level", "block[i] = level * 987654321")
    assert cli("beats", *log, "--project", project).status == 0


def test_with_no_compiler_it_runs_and_says_so(cli, project, log, monkeypatch, tmp_path):
    compiled = cli("beats", *log, "--project", project, "--json")
    monkeypatch.setenv("CC", "no-such-compiler")
    assert "slowly" not in cli("beats", *log, "--project", project).err
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "empty"))
    slow = cli("beats", *log, "--project", project, "--json")
    assert (slow.json, slow.err.count("slowly")) == (compiled.json, 1)


@pytest.mark.parametrize(
    ("file", "old", "new", "remedy"),
    [
        (KERNEL, "block[i] = level", "block[i] = level / 2", "outside the viper subset"),
        (KERNEL, "block[i] = level", "block[i] = (level", "correct it"),
        (KERNEL, "state[_SHIFT] = shift", "state[9] = shift", "correct it"),
        (CHAIN, '"smoother"', '"smother"', "add kernels/smother.py"),
        (CHAIN, "(shift,)", "(shift, 2)", "one integer for each"),
        (CHAIN, "(shift,)", "(0.5,)", "tuple of integers"),
        (CHAIN, "(shift,))", '(shift,), source="later")', "choose from ecg"),
        (CHAIN, "(shift,))", '(shift,), side="ecg")', "drop side="),
        (CHAIN, "(shift,))", "(shift,), decimation=2)", "set decimation="),
        (CHAIN, "] + ecg_default.stages(setup)", "]  # no picker", '"beats"'),
        (CHAIN, 'setup["fs_hz"] < 500', 'setup["rate"] < 500', "KeyError"),
        ("board.toml", '"smoothed"', '"smooth"', "add chains/ecg_smooth.py"),
    ],
)
def test_a_mistake_gets_its_file_line_and_remedy(cli, project, file, old, new, remedy):
    edit(project / file, old, new)
    outcome = cli("prove", "--project", project)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert f"{project / file} line {line_of(project / file, new)}: " in outcome.err
    assert remedy in outcome.err


def test_a_missing_state_function_and_a_clash_of_names_are_refused(cli, project):
    edit(project / KERNEL, "def smoother_state", "def start")
    assert "no function smoother_state; add one" in cli("prove", "--project", project).err
    (project / KERNEL).rename(project / "kernels/fir.py")
    assert "fir.py line 1: dicrotic has its own" in cli("prove", "--project", project).err
