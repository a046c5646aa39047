import json
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dicrotic
from dicrotic import InputError
from dicrotic.firmware import protocol
from dicrotic.link.capture import read_capture
from dicrotic.link.capture.format import encode_header
from dicrotic.link.decoder import Decoder
from dicrotic.link.frames import BLOCK_HEADER, Hello, encode, encode_host_time
from dicrotic.verification import verify_capture

# The simulated subject for 10 s on the pico profile, with a stall at 5 s. Never make it anew.
VERSION_1 = Path(__file__).with_name("version1.dcap")
STORED = VERSION_1.read_bytes()


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("captures") / "damaged.dcap"


def present(channel):
    return channel.samples[~np.isnan(channel.samples)].astype("<i4")


def test_a_version_1_capture_opens_whole():
    channels = dicrotic.read(VERSION_1).channels
    assert [(each.name, len(present(each)), zlib.crc32(present(each))) for each in channels] == [
        ("ecg", 2486, 3074265973),
        ("ir", 941, 2775845717),
        ("red", 941, 1606932105),
    ]
    assert [each.fs_hz for each in channels] == pytest.approx([250, 100, 100], rel=0.001)
    assert np.isnan(channels[1].samples[520:545]).all()


def test_a_version_1_capture_still_verifies(cli):
    assert cli("verify", VERSION_1, "--json").json["bit_exact"]


@pytest.mark.parametrize("name", ["version1_pico", "version1_uno", "version1_published"])
def test_the_digests_in_a_version_1_capture_still_verify(cli, name):
    """The first release recorded these: two shipped profiles, and its other detectors."""
    report = cli("verify", VERSION_1.with_stem(name), "--json").json
    assert (report["problem"], report["target"]) == (None, "capture")
    assert all(each["checked_samples"] > 500 for each in report["channels"].values())


def test_the_documented_format_is_enough_to_write_a_reader():
    def crc24(data):
        crc = 0xB704CE
        for byte in data:
            crc ^= byte << 16
            for _ in range(8):
                crc = crc << 1 ^ (0x1864CFB if crc & 0x800000 else 0)
        return crc

    at, ecg = 12 + struct.unpack_from("<H", STORED, 10)[0], []
    while at < len(STORED):
        sync, kind, length = struct.unpack_from("<2sBH", STORED, at)
        payload, end = STORED[at + 8 : at + 8 + length], at + 8 + length
        assert (sync, sum(STORED[at + 2 : at + 8]) % 256) == (b"\xd1\xc7", 0xFF)
        assert crc24(STORED[at + 2 : end]) == int.from_bytes(STORED[end : end + 3], "little")
        if kind == 0x13 and payload[0] == 0:
            ecg += struct.unpack_from(f"<{payload[3]}H", payload, 13)
        at = end + 3
    assert ecg == present(read_capture(VERSION_1).channels[0]).tolist()


def test_a_newer_version_is_refused_by_name(scratch):
    scratch.write_bytes(STORED[:8] + b"\x02" + STORED[9:])
    with pytest.raises(InputError, match="version 2"):
        read_capture(scratch)


def test_a_capture_of_other_kernels_is_run_anew_and_not_called_a_mismatch(cli, tmp_path):
    cli("record", "micropython", "-o", tmp_path / "a.dcap", "--seconds", 3)
    stream = b""
    for frame, raw in Decoder().feed((tmp_path / "a.dcap").read_bytes()):
        if isinstance(frame, Hello):
            manifest = json.dumps(frame.manifest | {"kernels": 1}).encode()
            raw = encode(protocol.HELLO, 0, raw[8:13] + manifest)
        stream += raw
    (tmp_path / "b.dcap").write_bytes(encode_header({}) + stream)
    assert cli("verify", tmp_path / "a.dcap", "--json").json["target"] == "capture"
    report = cli("verify", tmp_path / "b.dcap", "--json").json
    assert (report["bit_exact"], report["target"]) == (True, "micropython")


@settings(max_examples=60)
@given(st.integers(2000, len(STORED)), st.integers(0, 3000), st.binary(max_size=50))
def test_a_cut_or_damaged_capture_gives_only_true_samples(scratch, at, cut, junk):
    scratch.write_bytes(STORED[:at] + junk + STORED[at + cut :])
    damaged, whole = (read_capture(path).channels[0].samples for path in (scratch, VERSION_1))
    kept = np.flatnonzero(~np.isnan(damaged))
    # The channels' common start is fitted to the clock stamps, so it may move a little.
    shift = np.flatnonzero(~np.isnan(whole))[0] - kept[0]
    np.testing.assert_array_equal(damaged[kept], whole[kept + shift])
    assert len(kept) > len(whole) - (cut + 600) / 2


JSON = st.recursive(
    st.none() | st.integers(-5, 2000) | st.floats() | st.sampled_from(["default", "hrv", "../x"]),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)
KEYS = st.sampled_from(["fs_hz", "detector", "features", "scale", "model", "ecg_fs_hz", "raw"])
SETUPS = st.dictionaries(KEYS, JSON).map(lambda odd: {"fs_hz": 250, "detector": "default"} | odd)
WORD = st.integers(0, 2**32 - 1)


@st.composite
def lying_frames(draw):
    kind = draw(st.sampled_from([protocol.HELLO, protocol.HOST_TIME, *[protocol.BLOCK] * 4]))
    if kind == protocol.HOST_TIME:
        return encode_host_time(draw(st.integers(0, 10**12)))
    if kind == protocol.HELLO:
        channels = draw(st.dictionaries(st.sampled_from(protocol.CHANNELS), SETUPS))
        manifest = json.dumps({"kernels": 1, "channels": channels}).encode()
        return encode(kind, 0, struct.pack("<BI", draw(st.booleans()), draw(WORD)) + manifest)
    channel, flags, shift = (draw(st.integers(0, top)) for top in (1, 7, 15))
    header = BLOCK_HEADER.pack(channel, flags, shift << 4 | 4, 2, 0, draw(WORD), draw(WORD))
    return encode(kind, 0, header + draw(st.binary(min_size=8 << channel, max_size=8 << channel)))


@settings(max_examples=150)
@given(st.lists(lying_frames(), max_size=10))
def test_sound_frames_that_lie_give_samples_or_a_clear_error(scratch, frames):
    scratch.write_bytes(encode_header({}) + b"".join(frames))
    with suppress(InputError):
        assert all(len(each.samples) < 40_000_000 for each in read_capture(scratch).channels)
    with pytest.raises(InputError):
        verify_capture(scratch)


@given(st.binary(max_size=200))
def test_junk_after_the_magic_is_a_clear_error(scratch, junk):
    scratch.write_bytes(STORED[:8] + junk)
    with pytest.raises(InputError):
        read_capture(scratch)
