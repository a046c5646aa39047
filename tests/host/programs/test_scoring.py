"""From printed lines to figures."""

import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.programs import Line
from dicrotic.programs.readings import Patterns
from dicrotic.programs.scoring import Truth, score

BEATS_S = np.arange(0.5, 40)  # 60 bpm


def read(*texts, beat=None, rate=None, spo2=None):
    return Patterns(beat, rate, spo2).read([Line(1, text) for text in texts])


def scored(lines, **patterns):
    readings = Patterns(*map(patterns.get, ("beat", "rate", "spo2"))).read(
        [Line(time_s, text) for time_s, text in lines]
    )
    return score(readings, Truth("", BEATS_S, None), 10, 30)


@pytest.mark.parametrize(
    ("text", "rate", "spo2"),
    [
        ("Heart rate:71.50bpm / SpO2:97%", 71.5, 97),
        ("IR=114370, BPM=80.51, Avg BPM=70", 70, None),
        ("red=1, ir=2, HR=75, HRvalid=1, SPO2=99, SPO2Valid=1", 75, 99),
        ("red=1, ir=2, HR=-999, HRvalid=0, SPO2=80, SPO2Valid=0", np.nan, np.nan),
        ("Heart Rate: 71 BPM", 71, None),
        ('{"bpm": 64, "spo2": 96.5}', 64, 96.5),
        ("72 bpm, SpO₂ (%): 95", 72, 95),
        ("Heart rate:0.00bpm / SpO2:0%", np.nan, np.nan),
        ("114370 98000", None, None),
    ],
)
def test_the_usual_forms_need_no_pattern(text, rate, spo2):
    readings = read(text)
    found = [each and each.values[0] for each in (readings.rates_bpm, readings.spo2_percent)]
    assert found == pytest.approx([rate, spo2], nan_ok=True)


def test_patterns_of_ones_own():
    readings = read("* Puls 71,5;96", beat=r"^\*", rate=r"Puls ([\d,]+)", spo2=r";\d+")
    assert (*readings.beats_s, *readings.rates_bpm.values) == (1, 71.5)
    assert readings.spo2_percent.values == [96]
    with pytest.raises(InputError, match="--rate-pattern is no regular expression"):
        read(rate="(")


def test_beats_may_lag_but_misses_and_extras_count():
    late_s = BEATS_S + 0.4
    exact = scored((time_s, "Beat!") for time_s in late_s)
    assert (exact.beat_f1_percent, exact.beat_lag_s) == (100, 0.4)
    assert 64 < scored((time_s, "Beat!") for time_s in late_s[::2]).beat_f1_percent < 70
    assert 64 < scored((t, "Beat!") for t in np.arange(0.9, 40, 0.5)).beat_f1_percent < 70
    assert exact.rate_error_bpm is exact.coverage_percent is None


def test_a_zero_is_no_reading_and_costs_coverage():
    result = scored((time_s, f"BPM={63 * (time_s >= 15)}") for time_s in range(30))
    assert (result.rate_error_bpm, result.coverage_percent, result.first_reading_s) == (3, 75, 15)


def test_a_second_counts_once_however_often_it_is_printed():
    burst = [(20 + step / 100, "BPM=70") for step in range(100)]
    assert scored([(19, "BPM=60"), *burst]).rate_error_bpm == 5
