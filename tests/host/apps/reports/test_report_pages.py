import numpy as np
import pytest

from dicrotic import Channel, Recording, oximetry
from dicrotic.analysis import Options, analyze
from dicrotic.apps.reports.page import MOST_ROWS
from dicrotic.apps.reports.pages.analysis import analysis_page
from dicrotic.apps.reports.plots.beat_marks import cleaning_marks
from dicrotic.classification.labelling import notice
from dicrotic.hrv import stress
from dicrotic.natural_time import labels
from support.ectopy import ectopic_ecg
from support.reports import FS_HZ, ectopic_log, headline, plot_titles, words, write_columns
from support.rhythms import resting

MOST_BYTES = 2_000_000
NOISE = np.random.default_rng(0).normal(size=10 * FS_HZ)
POOR_SIGNALS = {
    "flat": np.zeros(10 * FS_HZ),
    "noise": NOISE,
    "two beats": ectopic_ecg(FS_HZ, 0)[0],
    "mostly missing": np.append(np.full(20 * FS_HZ, np.nan), ectopic_ecg(FS_HZ, 0)[0]),
}


def listed(intervals_s, **options):
    return analysis_page(analyze(Recording("strap", rr_s=intervals_s), Options(**options)))


@pytest.fixture
def report(cli, tmp_path):
    def write(*arguments):
        outcome = cli(*arguments, "--html", tmp_path / "page.html")
        assert outcome.status == 0, outcome.err
        return (tmp_path / "page.html").read_text("utf-8")

    return write


def test_a_day_of_intervals_gives_a_small_page_with_its_reasons():
    page = listed(np.tile(resting(3600), 24), window_s=240)
    assert len(page.encode()) < MOST_BYTES
    assert "24.0 h" in headline(page)
    assert {"Tachogram", "Poincaré plot", "Spectrum", "Interval histogram", "ΔS13"} <= set(
        plot_titles(page)
    )
    text = words(page)
    assert "Signal The file holds beat intervals and no signal." in text
    assert "arrival time Needs both an ECG and a PPG channel." in text
    assert "Stress score" not in text[: text.index("Tachogram")]
    assert f"the first {MOST_ROWS} of" in text


def test_a_day_of_ecg_gives_a_small_page():
    clip = ectopic_ecg(100)[0]
    day = Channel("II", np.resize(clip, 24 * 3600 * 100), 100, "mV", "ecg")
    page = analysis_page(analyze(Recording("day", (day,))))
    assert len(page.encode()) < MOST_BYTES
    assert plot_titles(page)[:2] == ["II, mV", "All 24.0 h, from least to greatest"]


def test_research_labels_are_shown_only_when_asked_for():
    result = analyze(Recording("strap", rr_s=resting(1200)))
    plain, labelled = analysis_page(result), analysis_page(result, labels=True)
    assert not any(word in words(plain) for word in ("Sudden", "resembles", "inpatients"))
    assert "The Λ7-Λ49 plane" in plot_titles(labelled)
    assert words(labelled).count(labels.LIMITS) == 1
    assert "33 of 54" in words(labelled)


def test_only_the_premature_beat_is_called_ectopic():
    samples, times_s, classes = ectopic_ecg(FS_HZ)
    result = analyze(Channel("II", samples, FS_HZ, "mV", "ecg"))
    marks = cleaning_marks(result.cleaned, result.beats)
    called_s = marks.times_s[marks.words == "ectopic"]
    np.testing.assert_allclose(called_s, times_s[classes != "N"], atol=0.06)
    assert marks.groups[1].members.sum() == len(called_s)


def test_a_stress_band_carries_its_limits():
    text = words(listed(resting(300)))
    assert text.index(stress.LIMITS) < text.index("Tachogram")


def test_a_short_stretch_says_why_it_has_no_spectrum():
    page = listed(resting(20))
    assert "Spectrum" not in plot_titles(page)
    assert "HRV Needs 30 s of kept intervals" in words(page)


def test_poor_coverage_is_in_the_headline():
    intervals_s = resting(300)
    intervals_s[::10] = 5
    assert "much left out" in headline(listed(intervals_s))
    assert "much left out" not in headline(listed(resting(300)))


@pytest.mark.parametrize("intervals_s", [[0.8], [0.8] * 200, [9.0] * 5, [np.nan, 0.8, np.nan]])
def test_odd_lists_still_get_a_verdict(intervals_s):
    assert "nan" not in headline(listed(np.array(intervals_s)))


@pytest.mark.parametrize("command", ["analyze", "classify", "compare"])
@pytest.mark.parametrize("kind", POOR_SIGNALS)
def test_a_poor_signal_still_gets_a_verdict(report, tmp_path, command, kind):
    log = write_columns(tmp_path / "poor.csv", ecg=POOR_SIGNALS[kind])
    page = report(command, *log, *["--no-sweep"] * (command == "compare"))
    assert " nan " not in words(page)
    if kind in ("flat", "noise"):
        assert headline(page).startswith(("No ", "Neither "))


def test_classes_lead_with_their_counts_and_caution(report, tmp_path):
    page = report("classify", *ectopic_log(tmp_path))
    assert "of 50 beats labelled N" in headline(page)
    text = words(page)
    assert text.index("3 V (ventricular ectopic)") < text.index(notice()) < text.index("Signal")
    assert "Class V (3 averaged)" in plot_titles(page)


def test_the_boards_readings_are_shown_everywhere_with_their_cautions(cli, report):
    arguments = ("verify", "--no-stress", "--seconds", 12)
    for text in (words(report(*arguments)), cli(*arguments).out):
        assert all(part in text for part in ("SpO2", "Arrival time", oximetry.CAUTION, notice()))
    found = cli(*arguments, "--json").json
    assert 90 < found["readings"]["oximetry"]["spo2_percent"] <= 100
    assert oximetry.CAUTION in found["cautions"]
