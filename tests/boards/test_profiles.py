import pytest

from dicrotic import InputError, boards
from dicrotic.toolchain.configuration import configure
from dicrotic.toolchain.sources import load_board

# A version 1 profile with every key, as a user would have stored it.
PROFILE = """format = 1
name = "Bänk"
chip = "rp2040"
cpu_hz = 125_000_000
arrival_time = false

[ppg]
fs_hz = 50
sda = 2
scl = 3
i2c_bus = 1
i2c_hz = 100_000
sensor = "max30102"
ir_ma = 7
red_ma = 6.4
swap_leds = true
averaging = 4
range_na = 4096
detector = "default"
features = []
finger_counts = 4096
spo2_calibration = [104, -17, 0]

[ecg]
fs_hz = 500
pin = 27
detector = "default"
features = []
model = ""

[link]
baud = 0
bootloader_baud = 57600

[budget]
flash_bytes = 0
ram_bytes = 0
cpu_percent = 10
"""


def write(folder, text, encoding="utf-8"):
    (folder / "mine.toml").write_bytes(text.encode(encoding))
    return folder / "mine.toml"


@pytest.mark.parametrize("name", boards.names())
def test_every_shipped_profile_configures(name):
    assert configure(boards.load(name))["channels"]


def test_a_users_profile_runs(cli, tmp_path):
    report = cli(
        "verify", "--board", write(tmp_path, PROFILE), "--seconds", 6, "--no-stress", "--json"
    ).json
    assert (report["bit_exact"], report["board"], report["sensor"]) == (True, "Bänk", "MAX30102")
    assert report["samples"] == pytest.approx(6 * 550, rel=0.03)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_case_and_line_ends_change_nothing(tmp_path, encoding):
    clean = load_board(write(tmp_path, PROFILE))
    saved = PROFILE.replace("\n", "\r\n").replace("max30102", "MAX30102").replace("sda", "SDA")
    loaded = load_board(write(tmp_path, saved, encoding))
    assert (loaded.ppg, loaded.ecg) == (clean.ppg, clean.ecg)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 3", "format is 3"),
        ('"rp2040"', '"z80"', "chip must be one of"),
        ("fs_hz = 50\n", "fs = 50\n", "ppg.fs is not a key"),
        ("fs_hz = 50\n", "", "ppg.fs_hz is missing"),
        ("fs_hz = 50\n", 'fs_hz = "fast"\n', "ppg.fs_hz must be a whole number"),
        ("fs_hz = 50\n", "fs_hz = 144\n", "ppg.fs_hz must be one of 25, 50, 100"),
        ("fs_hz = 50\n", "fs_hz = 800\n", "ppg.fs_hz must be one of"),
        ("fs_hz = 500", "fs_hz = 5000", "ecg.fs_hz must lie between"),
        ("ir_ma = 7", "ir_ma = nan", "ppg.ir_ma must lie between"),
        ("pin = 27", "pin = 7", "ecg.pin must be an ADC input"),
        ("sda = 2", "sda = 4", "not pins of I²C bus 1"),
        ("features = []", 'features = ["x"]', "ppg.features must be one of"),
        ('detector = "default"', 'detector = "../x"', "ppg.detector must be one of"),
        ("baud = 0", "baud = 9600", "link.baud is 9600, and these rates need"),
        ("[ecg]", "[ecg", "not valid TOML"),
    ],
)
def test_a_bad_profile_is_refused_with_key_and_reason(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        configure(load_board(write(tmp_path, PROFILE.replace(old, new, 1))))


def test_no_break_spaces_from_a_web_page_change_nothing(tmp_path):
    plain = boards.load(write(tmp_path, PROFILE))
    assert boards.load(write(tmp_path, PROFILE.replace(" = ", "\u00a0=\u00a0"))) == plain
