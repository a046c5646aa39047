"""The firmware's encoder, in the real interpreter, against the host's decoder."""

import itertools
import json
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dicrotic.firmware import protocol
from dicrotic.fixedpoint.codec import crc24, digest
from dicrotic.hw_sim.targets import interpreter
from dicrotic.link.decoder import Decoder
from dicrotic.link.frames import Trace, encode
from dicrotic.link.injection import encode_block
from dicrotic.link.timeline import Timeline
from support.data import ROOT

SOURCES = interpreter.package_sources(ROOT / "firmware")
SMALL_INTS = st.integers(-(2**30), 2**30 - 1)
ENCODE = """
import binascii
from firmware import codec
class Link:
    def write(self, frame, size):
        print(binascii.hexlify(frame[:size]).decode())
sender = codec.Sender(Link())
for payload in {payloads!r}:
    frame = codec.new_frame(len(payload))
    frame[8 : 8 + len(payload)] = payload
    sender.send(4, frame, 8 + len(payload))
"""


def trace_payload(data):
    return b"\0\0" + data + bytes(-len(data) % 4)


def traces(count):
    return [encode(protocol.TRACE, i, trace_payload(bytes([i]) * 20)) for i in range(count)]


def decode(stream, size=10**9):
    decoder = Decoder()
    pieces = (stream[at : at + size] for at in range(0, len(stream), size))
    return [raw for piece in pieces for _, raw in decoder.feed(piece)], decoder


def test_the_crc_is_the_published_one():
    assert crc24(b"123456789") == 0x21CF02


@given(st.lists(st.binary(max_size=300), max_size=5), st.integers(1, 50))
def test_every_byte_value_round_trips(contents, size):
    payloads = [trace_payload(data) for data in (bytes(range(256)), protocol.SYNC * 9, *contents)]
    stream = bytes.fromhex(interpreter.run(ENCODE.format(payloads=payloads), SOURCES))
    frames, decoder = decode(stream, size)
    assert frames == [encode(protocol.TRACE, i, payload) for i, payload in enumerate(payloads)]
    assert (decoder.skipped_bytes, decoder.lost_frames) == (0, 0)


@given(st.lists(SMALL_INTS, min_size=1, max_size=100))
def test_digests_agree_and_stay_small(values):
    code = f"""
import micropython
from array import array
from firmware.codec import digest
digests, block = array("i", [0, 0]), array("i", {values})
micropython.heap_lock()
digest(digests, 0, block, len(block))
micropython.heap_unlock()
print(digests[0] | digests[1] << 16)
"""
    assert int(interpreter.run(code, SOURCES)) == digest(0, np.array(values, dtype=np.int32))


def folded(values):
    return digest(0, np.array(values, dtype=np.int64).astype(np.int32))


def unfolded(before, after):
    """The one word that takes a digest from `before` to `after`."""
    high = after >> 16
    low = ((after ^ high * 13547 >> 8) - 1) * pow(10125, -1, 2**16) % 2**16
    return before ^ low ^ (high ^ (low * 10125 + 1) >> 8) % 2**16 << 16


@given(st.integers(0, 2**32 - 1), st.integers(-(2**31), 2**31 - 1))
def test_a_step_of_the_digest_can_be_undone_so_one_wrong_word_always_shows(before, word):
    after = digest(before, np.array([word], dtype=np.int32))
    assert unfolded(before, after) == word % 2**32
    assert unfolded(word % 2**32, after) == before


def test_the_digest_tells_a_word_from_its_complement_and_counts_zeros():
    assert folded([5, 0, 7]) != folded([5, -1, 7])
    assert len({folded([0] * count) for count in range(5000)}) == 5000


@pytest.mark.parametrize("values", [[0] * 5, [-1] * 5, [30_000, 30_007, -12, 1 << 29, 99]], ids=str)
def test_no_two_likely_errors_cancel(values):
    errors = [lambda word: ~word, lambda word: word ^ 0xFFFF]
    for bit in (1 << k for k in range(32)):
        errors += [bit.__xor__, bit.__add__, (-bit).__add__, (bit | bit << 24).__xor__]
    right = folded(values)
    for distance, first, second in itertools.product((1, 2, 4), errors, errors):
        wrong = [first(values[0]), *values[1:]]
        wrong[distance] = second(wrong[distance])
        assert folded(wrong) != right, wrong


@settings(max_examples=300)
@given(st.integers(0, 5 * 33), st.integers(0, 40), st.binary(max_size=40), st.integers(1, 64))
def test_damage_costs_only_the_frames_that_it_touches(at, cut, junk, size):
    sent = traces(10)
    whole = b"".join(sent)
    frames, _ = decode(whole[:at] + junk + whole[at + cut :], size)
    length = len(sent[0])
    untouched = [f for i, f in enumerate(sent) if (i + 1) * length <= at or i * length >= at + cut]
    assert set(untouched) <= set(frames) <= set(sent)


def test_lost_frames_are_counted_and_repeated_ones_dropped():
    sent = traces(6)
    frames, decoder = decode(b"".join(sent[i] for i in (0, 1, 1, 4, 1, 5)))
    assert frames == [sent[i] for i in (0, 1, 4, 5)]
    assert decoder.lost_frames == 2


def test_a_newer_version_is_noticed_and_not_read():
    frame = bytearray(traces(1)[0])
    frame[2] += 16
    frame[7] -= 16
    frame[-3:] = crc24(frame[2:-3]).to_bytes(3, "little")
    frames, decoder = decode(bytes(frame))
    assert (frames, decoder.newer_version) == ([], protocol.VERSION + 1)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 15), st.binary(max_size=60)), max_size=8))
def test_sound_frames_that_hold_nonsense_never_raise(frames):
    manifest = json.dumps({"channels": {"ecg": {"fs_hz": 250}, "ppg": {"fs_hz": 100}}})
    hello = (protocol.HELLO, struct.pack("<BI", 1, 0) + manifest.encode())
    stream = b"".join(encode(kind, i, data) for i, (kind, data) in enumerate([hello, *frames]))
    decoder, timeline = Decoder(), Timeline()
    received = decoder.feed(stream)
    for frame, _ in received:
        timeline.add(frame)
    assert set(timeline.tracks) == {"ecg", "ppg"}
    assert sum(len(raw) for _, raw in received) + decoder.skipped_bytes <= len(stream)


def test_the_decoder_holds_back_less_than_one_frame():
    longest = encode(protocol.TRACE, 0, bytes(protocol.MAX_PAYLOAD_BYTES - 2))
    decoder = Decoder()
    stream = longest[:8] * 3000
    assert decoder.feed(stream) == []
    assert len(stream) - decoder.skipped_bytes < len(longest)
    assert isinstance(decoder.feed(longest)[-1].frame, Trace)


@given(st.lists(st.integers(0, 2**28 - 1), min_size=1, max_size=32))
def test_commands_never_hold_a_control_character(values):
    assert min(encode_block("timing", np.array([values]))) > 0x20
