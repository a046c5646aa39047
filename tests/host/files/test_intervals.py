import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.files import read, read_channel
from support.ecg import make_ecg, rhythm
from support.logs import clock
from support.rhythms import resting

RR_MS = np.round(900 + 90 * np.random.default_rng(3).standard_normal(155)).astype(int)
TIMES_S = np.cumsum(RR_MS) / 1000
POLAR = "[Params]\r\nVersion=106\r\nInterval={}\r\n\r\n[IntTimes]\r\n1\t2\r\n\r\n[HRData]\r\n"


def joined(pattern, separator="\n", scale=1):
    return separator.join(
        pattern.format(v * scale, t=t) for v, t in zip(RR_MS, TIMES_S, strict=True)
    )


LISTS = {
    "ms": joined("{}"),
    "s": joined("{:.3f}", scale=1e-3),
    "decimal commas": joined("{:.3f}", scale=1e-3).replace(".", ","),
    "thousands": joined("{:,}"),
    "thousands with points": joined("{:,}").replace(",", "."),
    "spaces": joined("{}", " "),
    "spaces, titled": "Morning\n" + joined("{:.3f}", " ", 1e-3),
    "commas": joined("{}", ", "),
    "ten a line": "\n".join(" ".join(map(str, RR_MS[i : i + 10])) for i in range(0, 155, 10)),
    "header": "My export\n\nR-R (ms)\n" + joined("{}", "\n\n"),
    "with times": joined("{t:.3f}\t{}"),
    "named, with times": "time,hr,IBI\n" + joined("{t:.3f},70,{}"),
    "beat times": "0\n" + joined("{t:.3f}"),
    "our own beats": "time_s,good\n0,1\n" + joined("{t:.4f},1"),
    "cut last line": joined("{}") + "\n8",
    "totals": "beat,RR\n" + joined("{t:.3f},{}") + "\nTotal,139000\n,\nAverage,900\n",
    "total last, old Mac": "RR,beat\r" + joined("{},{t:.3f}", "\r") + "\r139000,Total\r",
    "remarks": joined("{}") + "\nMean RR 900 ms\nCount: 155",
    "Polar": POLAR.format(238) + joined("{}", "\r\n"),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "list.txt").write_text(text, newline="")
        return tmp_path / "list.txt"

    return save


@pytest.mark.parametrize("style", LISTS)
def test_lists_give_seconds_and_say_their_unit(saved, style):
    recording = read(saved(LISTS[style]))
    np.testing.assert_allclose(recording.rr_s, RR_MS / 1000)
    assert "intervals in " in " ".join(recording.notes)


def test_a_short_rising_list_is_no_clock(saved):
    np.testing.assert_allclose(read(saved("800 810 820 830")).rr_s, [0.8, 0.81, 0.82, 0.83])


def test_zeros_nan_and_holes_in_time_are_gaps(saved):
    listed = read(saved("800\n0\n810\nNaN\n820\n-5\n840\n")).rr_s
    np.testing.assert_allclose(listed, [0.8, np.nan, 0.81, np.nan, 0.82, np.nan, 0.84])
    timed = read(saved("t,rr\n0.8,800\n1.6,800\n2.4,800\n60,700\n60.7,700\n")).rr_s
    np.testing.assert_allclose(timed, [0.8, 0.8, 0.8, np.nan, 0.7, 0.7])


@pytest.mark.parametrize("frequency_hz", [0.04, 0.1, 0.25])
def test_smooth_variability_is_no_waveform(saved, frequency_hz):
    rr_ms = 800 + 50 * np.sin(2 * np.pi * frequency_hz * 0.8 * np.arange(600))
    np.testing.assert_allclose(read(saved("\n".join(map(str, rr_ms)))).rr_s, rr_ms / 1000)


def test_flags_settle_a_doubtful_list(saved):
    path = saved("\n".join(map(str, 800 + 300 * np.sin(np.arange(900) / 15))))
    assert len(read(path, channel="RR").rr_s) == 900
    assert len(read(path, fs_hz=100).channels[0].samples) == 900


def test_what_a_list_cannot_give_is_said(saved):
    with pytest.raises(InputError, match="needs a waveform"):
        read_channel(saved(LISTS["ms"]))
    with pytest.raises(InputError, match="R-R mode"):
        read(saved(POLAR.format(5) + "70\n71\n"))
    with pytest.raises(InputError, match="neither in s nor in ms"):
        read(saved("rr\n70\n72\n71\n"))


@pytest.mark.parametrize(("level", "fs_hz"), [(340, 100), (512, 125), (1000, 360), (2048, 250)])
def test_a_noisy_ecg_in_counts_is_a_question(saved, level, fs_hz):
    millivolts, _ = make_ecg(rhythm(70, 35), fs_hz, noise=0.12)
    with pytest.raises(InputError, match=r"--fs.*--channel rr"):
        read(saved("\n".join(f"{level + 100 * value:.0f}" for value in millivolts)))


def test_a_stuck_converter_is_a_question_and_a_paced_heart_is_not(saved):
    with pytest.raises(InputError, match="--fs"):
        read(saved("1023\n" * 300))
    assert len(read(saved("1000\n" * 300)).rr_s) == 300


def test_evenly_spaced_missed_beats_are_no_complexes(saved):
    rr_s = resting(900)
    rr_s[::50] *= 2
    np.testing.assert_allclose(read(saved("\n".join(map(str, rr_s)))).rr_s, rr_s)


BEATS_S = np.cumsum(np.random.default_rng(1).uniform(0.75, 0.92, 360))
STEPS_S = np.diff(BEATS_S, prepend=0)
TIMED_LISTS = {
    "a wristband": ("1700000000.000000, IBI", lambda t, rr: f"{t:.6f},{rr:.6f}"),
    "a phone's clock": ("Phone timestamp;RR [ms]", lambda t, rr: f"{clock(t)};{1000 * rr:.0f}"),
    "Unix ms": ("timestamp,rr", lambda t, rr: f"{1.7e12 + 1000 * t:.0f},{1000 * rr:.0f}"),
    "ns": ("t,ibi", lambda t, rr: f"{1e9 * t:.0f},{rr:.3f}"),
    "by packet": ("time,rr", lambda t, rr: f"{np.ceil(t / 0.975) * 975:.0f},{1000 * rr:.0f}"),
    "whole seconds": ("time,rr", lambda t, rr: f"{clock(t)[:8]},{1000 * rr:.0f}"),
    "at the start": ("onset,rr", lambda t, rr: f"{t - rr:.3f},{rr:.3f}"),
    "untitled": ("", lambda t, rr: f"{t:.3f} {rr:.3f}"),
    "a terminal": ("", lambda t, rr: f"{clock(t)} -> BPM: 72, IBI: {1000 * rr:.0f}"),
    "JSON": ("", lambda t, rr: f'{{"ts": {1.7e9 + t:.2f}, "hr": 72, "rr": [{1000 * rr:.0f}]}}'),
    "held": ("t,ibi", lambda t, rr: "\n".join(f"{t + i / 9:.3f},{rr:.4f}" for i in range(6))),
}


@pytest.mark.parametrize("style", TIMED_LISTS)
def test_a_list_with_times_keeps_its_holes(log, style):
    header, row = TIMED_LISTS[style]
    kept = (BEATS_S < 100) | (BEATS_S > 220)
    recording = read(log([header, *map(row, BEATS_S[kept], STEPS_S[kept])]))
    known = ~np.isnan(recording.rr_s)
    assert np.count_nonzero(~known) == 1
    np.testing.assert_allclose(recording.rr_s[known], STEPS_S[kept], atol=0.001)
    np.testing.assert_allclose(recording.rr_times_s[known], BEATS_S[kept], atol=0.3)


def test_one_missing_beat_is_a_hole(log):
    kept = np.arange(len(BEATS_S)) % 7 != 3
    recording = read(log(["t,ibi", *map("{:.3f},{:.3f}".format, BEATS_S[kept], STEPS_S[kept])]))
    np.testing.assert_array_equal(np.isnan(recording.rr_s), ~kept)
    np.testing.assert_allclose(recording.rr_times_s, BEATS_S, atol=0.05)


@pytest.mark.parametrize("separator", [" ", "|", ";"])
def test_a_straps_packets_hold_no_interval_or_several(log, separator):
    cells = (np.round(1000 * STEPS_S[np.ceil(BEATS_S) == s]).astype(int) for s in range(1, 290))
    rows = (f"{1.7e9 + s:.0f},72,{separator.join(map(str, c))}" for s, c in enumerate(cells))
    rr_s = read(log(["time,hr,rr", *rows])).rr_s
    np.testing.assert_allclose(rr_s, STEPS_S[BEATS_S <= 289], atol=0.001)


def test_times_with_three_decimals_are_no_thousands_beside_intervals_in_ms(log):
    rr_ms = np.round(830 + 40 * np.sin(np.arange(100)))
    rows = (f"{5 + end / 1000:.3f},{rr:.0f}" for end, rr in zip(rr_ms.cumsum(), rr_ms, strict=True))
    assert read(log(["time_s,rr_ms", *rows])).duration_s == pytest.approx(rr_ms.sum() / 1000)
