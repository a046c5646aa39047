from contextlib import contextmanager

import numpy as np
import pytest

from dicrotic import Channel, Recording
from dicrotic.analysis import Options, analyze
from dicrotic.apps.reports.pages.analysis import analysis_page
from dicrotic.apps.reports.saving import save_report
from dicrotic.arrival.protocol import Interval
from support.browser import DESKTOP, PHONE, browser, watched_page  # noqa: F401
from support.ectopy import ectopic_ecg
from support.firmware import edited_firmware
from support.reports import FS_HZ, bedside_log, ectopic_log

# The axes and the grid are grey, so only data can put a strong colour on a canvas.
COLOURED_PIXELS = """() => Bokeh.index.roots.filter((view) => view.canvas_view).map((view) => {
  const { canvas } = view.canvas_view.compose();
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
    count += Math.max(red, green, blue) - Math.min(red, green, blue) > 50;
  }
  return count;
})"""
EXCERPT = """() => {
  const plot = Bokeh.documents[0].roots()[0];
  const [trace, beats] = plot.renderers.map((renderer) => renderer.data_source);
  return {
    x: [plot.x_range.start, plot.x_range.end],
    y: [plot.y_range.start, plot.y_range.end],
    samples: [...trace.data.y],
    start_s: trace.tags[0].start_s,
    beat_heights: [...beats.data.y],
  };
}"""


@pytest.fixture
def opened(browser):  # noqa: F811
    @contextmanager
    def open_report(path, screen=DESKTOP):
        """Yield the drawn page, which must fit the screen, log no error and fetch nothing."""
        page, errors, requests = watched_page(browser, screen)
        page.goto(path.as_uri())
        page.wait_for_function("() => !document.querySelector('figure:not(.drawn)')")
        coloured = page.evaluate(COLOURED_PIXELS)
        assert len(coloured) == page.locator("figure").count()
        assert min(coloured) > 20
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]
        yield page
        assert errors == []
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        page.close()

    return open_report


@pytest.fixture
def path(tmp_path):
    return tmp_path / "report.html"


def titles(page):
    return page.locator("figcaption h3").all_inner_texts()


def test_an_analysis_draws_every_plot_on_a_phone(cli, opened, path, tmp_path):
    assert cli("analyze", *bedside_log(tmp_path), "--html", path).status == 0
    with opened(path, PHONE) as page:
        assert "bpm over 3 min" in page.inner_text("h1")
        assert page.locator("h1").bounding_box()["y"] < 200
        expected = ("Tachogram", "Poincaré", "Spectrum", "ΔS13", "Kept beats", "to the foot")
        assert all(word in " ".join(titles(page)) for word in (*expected, "central pulse"))
        for events in page.locator(".bk-events").all():
            assert events.evaluate("(layer) => getComputedStyle(layer).touchAction") == "auto"


def test_classes_are_drawn(cli, opened, path, tmp_path):
    assert cli("classify", *ectopic_log(tmp_path), "--html", path).status == 0
    with opened(path, PHONE) as page:
        assert {"ecg", "Tachogram", "Class V (3 averaged)"} <= set(titles(page))


def test_a_comparison_is_drawn_with_its_sweep(cli, opened, path, tmp_path):
    assert cli("compare", *ectopic_log(tmp_path, 1), "--html", path).status == 0
    with opened(path, PHONE) as page:
        assert page.inner_text(".good h1") == "Fixed point finds the same beats as float64"
        assert titles(page)[0] == "Error by stage"
        assert titles(page).count("Timing jitter, ms") == 3


def test_a_proof_marks_the_boards_beats_on_their_peaks(cli, opened, path):
    assert cli("verify", "--no-stress", "--seconds", 8, "--html", path).status == 0
    with opened(path) as page:
        assert page.inner_text(".good h1") == "Bit-exact"
        assert titles(page).count("Error by stage") == 2
        shown = page.evaluate(EXCERPT)
        assert np.median(shown["beat_heights"]) > np.percentile(shown["samples"], 98)


def test_a_failed_proof_is_written_and_points_at_the_stage(cli, opened, path, tmp_path):
    edit = ("total >> state[_SHIFT]", "(total >> state[_SHIFT]) + 1")
    firmware = edited_firmware(tmp_path, "kernels/moving_sum.py", *edit)
    outcome = cli("verify", "--firmware", firmware, "--html", path, "--json")
    assert outcome.status == 1
    with opened(path, PHONE) as page:
        assert page.inner_text(".bad h1") == "Not bit-exact"
        assert page.inner_text(".detail") == outcome.json["problem"]
        assert page.inner_text(".differs") == outcome.json["mismatch"]["stage"]


def test_the_excerpt_holds_the_true_samples_and_follows_its_slider(opened, path):
    samples = ectopic_ecg(FS_HZ, 30)[0]
    samples += np.arange(len(samples)) / (20 * FS_HZ)
    lead = Channel("II", samples, FS_HZ, signal="ecg")
    save_report(analysis_page(analyze(Recording("drift", (lead,)), Options(start_s=20))), path)
    with opened(path) as page:
        before = page.evaluate(EXCERPT)
        first = round(before["start_s"] * FS_HZ)
        last = first + len(before["samples"])
        assert first >= 20 * FS_HZ
        assert before["samples"] == pytest.approx(samples[first:last], abs=1e-5)
        page.get_by_role("slider").press("End")
        after = page.evaluate(EXCERPT)
        assert after["x"] == pytest.approx([last / FS_HZ - 10, last / FS_HZ])
        assert before["y"][1] < after["y"][0] < samples[last - 1] < after["y"][1]


def test_names_stay_text(opened, path):
    name = "</script><b id=made>{{ 1 }} $$x$$ & \"'<!--" + "long" * 30
    lead = Channel(name, ectopic_ecg(FS_HZ)[0], FS_HZ, name, "ecg")
    options = Options(intervals=(Interval(name, 0, 20), Interval("rest", 20, 40)))
    save_report(analysis_page(analyze(Recording(name + "\udcff", (lead,)), options)), path)
    with opened(path, PHONE) as page:
        assert page.locator("#made").count() == 0
        assert page.inner_text(".subject") == name + "?"
        assert page.title().startswith(name)
        assert titles(page)[0] == f"{name}, {name}"
        assert page.get_by_role("cell", name=name).count() == 2
