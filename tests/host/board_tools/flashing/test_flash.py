"""`dicrotic flash`, with the real mpremote and the real avrdude."""

from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from dicrotic import boards
from dicrotic.board_tools.flashing.recognition import Found, recognise
from dicrotic.board_tools.flashing.self_test import self_test
from dicrotic.board_tools.flashing.trial_stream import trial_stream
from dicrotic.board_tools.flashing.usb_ports import find_port
from dicrotic.hw_sim import Bench, Fault, Subject
from dicrotic.link.ports import SerialPort
from dicrotic.targets import simulate
from dicrotic.targets.runners.pico import find_image
from dicrotic.toolchain.bundle import build_bundle
from dicrotic.toolchain.sources import firmware_folder
from dicrotic.virtual import VirtualPort
from support.avr import needs_avrdude, needs_emulator
from support.firmware import edited_firmware, plain_board
from support.pico import PromptBoard, needs_image
from support.stk500 import Bootloader

USER_MAIN = "print('my thesis')\n"


@pytest.fixture(autouse=True)
def quick(monkeypatch, request):
    if "edited_kernel" not in request.node.name:
        monkeypatch.setattr("dicrotic.board_tools.flashing.self_test.emulates", lambda _: False)
    monkeypatch.setattr("dicrotic.board_tools.flashing.trial_stream._SECONDS", 1.0)


@pytest.fixture
def profile(tmp_path):
    path = tmp_path / "small.toml"
    path.write_text('chip = "rp2040"\n[ppg]\nfs_hz = 50\nsda = 4\nscl = 5\n')
    return path


@pytest.fixture
def disk(tmp_path):
    (tmp_path / "disk").mkdir()
    (tmp_path / "disk/main.py").write_text(USER_MAIN)
    return tmp_path / "disk"


@pytest.fixture
def flash(cli, profile, tmp_path):
    def run(url, *more, board=profile):
        backups = tmp_path / "kept"
        named = ("--board", board) if board else ()
        return cli("flash", *named, "--port", url, "--backups", backups, "--json", *more)

    return run


@pytest.fixture
def plugged(disk, profile):
    @contextmanager
    def plug(**options):
        with VirtualPort(PromptBoard(disk, boards.load(profile), **options)) as port:
            yield port

    return plug


def files_of(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_it_installs_keeps_the_users_files_and_tests_the_board(flash, plugged, disk, profile):
    (disk / "notes.txt").write_text("mine")
    (disk / "dicrotic/kernels").mkdir(parents=True)
    (disk / "dicrotic/kernels/moving_sum.py").write_text("# would shadow the .mpy")
    with plugged() as port:
        first, second = flash(port.url).json, flash(port.url).json
    bundle = build_bundle(boards.load(profile), firmware_folder())
    assert files_of(disk) == {**bundle.files, "notes.txt": b"mine"}
    assert (first["bit_exact"], first["written"]) == (True, True)
    assert first["samples"] > 16 * 50
    assert {Path(path).read_text() for path in first["backups"]} == {
        USER_MAIN,
        "# would shadow the .mpy",
    }
    assert (second["bit_exact"], second["written"], second["backups"]) == (True, False, [])


def test_it_can_be_repeated_after_an_interruption(flash, plugged, disk, tmp_path, monkeypatch):
    with plugged() as port, monkeypatch.context() as patch:
        patch.setattr("dicrotic.board_tools.flashing.repl._SILENCE_S", 2)
        port.board.renames_left = 5
        broken = flash(port.url)
    assert (broken.status, broken.out) == (2, "")
    assert "broke" in broken.err
    assert not (disk / "main.py").exists()
    with plugged() as port:
        assert flash(port.url).json["bit_exact"]
    assert list(files_of(tmp_path / "kept").values()) == [USER_MAIN.encode()]


def test_an_edited_kernel_is_installed_and_fails_the_self_test(flash, plugged, disk, tmp_path):
    edit = ("total >> state[_SHIFT]", "total >> (state[_SHIFT] + 1)")
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", *edit)
    with plugged(firmware=copy) as port:
        outcome = flash(port.url, "--firmware", copy)
        shipped = build_bundle(port.board.profile, firmware_folder()).files
    assert (outcome.status, outcome.json["bit_exact"]) == (1, False)
    assert "moving_sum" in outcome.err and "at sample" in outcome.err
    differing = [path for path, data in files_of(disk).items() if data != shipped[path]]
    assert differing == ["dicrotic/kernels/moving_sum.mpy"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mpy": 6 | 2 << 8 | 4 << 10}, "install a current MicroPython"),
        ({"mpy": 7 | 4 << 10}, "upgrade mpy-cross"),
        ({"mpy": 6 | 3 << 8 | 10 << 10}, "armv6m"),
        ({"free_blocks": 10}, "40 KB free"),
        ({"heap_bytes": 40_000}, "the board's 40000"),
        ({"machine": "Generic ESP32S3 module with ESP32S3"}, "use --board esp32-s3"),
        ({"machine": "ESP32C6 module with ESP32C6"}, "is not supported"),
    ],
)
def test_an_unfit_board_is_refused_untouched(flash, plugged, disk, options, cause):
    with plugged(**options) as port:
        outcome = flash(port.url)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err
    assert files_of(disk) == {"main.py": USER_MAIN.encode()}


@pytest.mark.parametrize(
    ("machine", "architecture", "name"),
    [
        ("Raspberry Pi Pico with RP2040", 4, "pico"),
        ("Raspberry Pi Pico W with RP2040", 4, "pico-w"),
        ("Raspberry Pi Pico 2 W with RP2350", 7, "pico2"),
        ("Generic ESP32 module with SPIRAM with ESP32", 10, "esp32"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32-S3", 10, "esp32-s3"),
        ("LOLIN_C3_MINI with ESP32-C3FH4", 11, "esp32-c3"),
    ],
)
def test_a_board_is_recognised(plugged, machine, architecture, name):
    with plugged(machine=machine, mpy=6 | 3 << 8 | architecture << 10) as port:
        assert recognise(port.url).name == name


def test_nothing_is_installed_if_the_shipped_machine_code_is_wrong(
    flash, plugged, disk, monkeypatch
):
    monkeypatch.setattr(
        "dicrotic.board_tools.flashing.flash.machine_code_test", lambda *_: "fir differs."
    )
    with plugged() as port:
        outcome = flash(port.url)
    assert (outcome.status, outcome.json["written"]) == (1, False)
    assert "fir differs" in outcome.err
    assert files_of(disk) == {"main.py": USER_MAIN.encode()}


def test_a_thumb_build_loads_older_machine_code_but_no_newer():
    pico, pico2 = (Found((1, 26, 0), "rp2", "", number << 10, 0) for number in (4, 7))
    assert (pico2.runs("armv6m"), pico.runs("armv7emsp")) == (True, False)


def test_without_a_profile_it_takes_that_of_the_board(flash, disk, monkeypatch):
    # The stress vectors of a whole profile are slow, and other tests run them.
    monkeypatch.setattr("dicrotic.board_tools.flashing.flash.self_test", lambda *_: (0, None))
    pico2 = boards.load("pico2")
    found = {"machine": "Raspberry Pi Pico2 with RP2350", "mpy": 6 | 3 << 8 | 7 << 10}
    with VirtualPort(PromptBoard(disk, pico2, **found)) as port:
        report = flash(port.url, board=None).json
    assert (report["board"], report["problem"]) == ("pico2", None)
    assert min(report["stream"]["samples"].values()) > 0
    assert files_of(disk) == build_bundle(pico2, firmware_folder()).files


@pytest.mark.parametrize(
    ("fault", "problem", "trouble"),
    [
        (Fault("nack", 0, 1000, 0.02), "lost samples", None),
        (Fault("unplug", 0, 1000), None, "Nothing answers"),
    ],
    ids=["loose wire", "not wired yet"],
)
def test_the_trial_stream_shows_what_the_self_test_cannot(fault, problem, trouble, monkeypatch):
    monkeypatch.setattr("dicrotic.board_tools.flashing.trial_stream._SECONDS", 4.0)
    with simulate(board=plain_board(), faults=[fault]) as board:
        stream = trial_stream(board, plain_board())
    assert problem in stream.problem if problem else stream.problem is None
    assert not trouble or trouble in stream.sensor_trouble


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [({"spoil_writes": True}, "damaged"), ({"boot_error": "MemoryError: no"}, "drop a feature")],
)
def test_trouble_on_the_board_is_explained(flash, plugged, trouble, cause):
    with plugged() as port:
        vars(port.board).update(trouble)
        outcome = flash(port.url)
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_port_without_micropython_or_in_use_is_explained(flash, monkeypatch):
    monkeypatch.setattr("dicrotic.board_tools.flashing.repl._SILENCE_S", 0.2)
    with VirtualPort(simulate()) as port:
        assert "No MicroPython answers" in flash(port.url).err
        with closing(SerialPort(port.url)):
            assert "busy" in flash(port.url).err


def test_the_self_test_covers_every_channel_and_notices_another_profile():
    pico = boards.load("pico")
    with simulate(board=pico) as board:
        passed = self_test(board, pico, lambda *_: None)
        other = self_test(board, boards.load("esp32"), lambda *_: None)
    assert passed.problem is None
    assert passed.samples > 16 * 350
    assert "another profile" in other.problem


@pytest.mark.parametrize(
    ("vendors", "board", "expected"),
    [
        ([None, 0x1A86, 0x2E8A], "pico", "^port2$"),
        ([0x2E8A, 0x1A86], "uno", "^port1$"),
        ([0x10C4, 0x1A86], "esp32", "Several.*port0.*port1"),
        ([0x1A86], "pico", "None of.*port0"),
        ([None], "pico", "No USB serial port"),
    ],
)
def test_the_port_is_found_only_when_one_fits(monkeypatch, vendors, board, expected):
    ports = [
        SimpleNamespace(device=f"port{i}", description="a board", vid=vid)
        for i, vid in enumerate(vendors)
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    if expected.startswith("^"):
        assert find_port(boards.load(board)) == expected.strip("^$")
    else:
        with pytest.raises(ValueError, match=expected):
            find_port(boards.load(board))


@needs_emulator
@needs_avrdude
def test_an_uno_is_flashed_through_its_bootloader_and_tested(flash, tmp_path):
    path = tmp_path / "uno.toml"
    path.write_text(
        'chip = "atmega328p"\n[ppg]\nfs_hz = 50\nsda = 18\nscl = 19\n[link]\nbaud = 115200'
    )
    with Bootloader(boards.load(path), program=b"a sketch") as uno:
        report = flash(uno.port, board=path).json
    assert report["bit_exact"] and report["samples"] > 16 * 50
    assert [Path(path).read_bytes() for path in report["backups"]] == [b"a sketch"]


@needs_image
def test_an_emulated_pico_is_flashed_and_tested(flash, profile, monkeypatch):
    from dicrotic.hw_sim.targets.pico import PicoBoard

    # A busy RP2040 is emulated about 25 times slower than it runs.
    for limit in (
        "board_tools.flashing.repl._SILENCE_S",
        "board_tools.flashing.repl._START_PATIENCE_S",
        "link.injection._ANSWER_S",
    ):
        monkeypatch.setattr(f"dicrotic.{limit}", 600)
    pico = PicoBoard(Bench(Subject()), boards.load(profile), find_image(None), USER_MAIN, {})
    with VirtualPort(pico) as port:
        outcome = flash(port.url)
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.json["bit_exact"] and outcome.json["samples"] > 16 * 50
    assert [Path(path).read_text() for path in outcome.json["backups"]] == [USER_MAIN]
