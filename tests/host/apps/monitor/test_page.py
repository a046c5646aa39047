import re
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

import dicrotic
from dicrotic.hw_sim import Subject
from support.browser import browser  # noqa: F401
from support.monitor import PNG, serving, until, wrong_firmware

NUMBER = re.compile(r"^\d+$")
MARKUP = "<img src=x onerror=alert(1)>"
PICTURE = "document.getElementById('traces').toDataURL()"
PIXELS = """(name) => {
  const canvas = document.getElementById("traces");
  const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(name).slice(1), 16);
  const { data } = canvas.getContext("2d").getImageData(80, 0, canvas.width - 80, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    count += ((data[i] << 16) | (data[i + 1] << 8) | data[i + 2]) === wanted;
  }
  return count;
}"""


@pytest.fixture
def visit(browser):  # noqa: F811
    """Open a monitor's page. It must raise no error and ask no other server for anything."""
    expect.set_options(timeout=30_000)

    @contextmanager
    def opened(served, width=1200):
        url, troubles = served.server.url(), []
        with browser.new_context(viewport={"width": width, "height": 800}) as context:
            page = context.new_page()
            own = (url.partition("?")[0], "blob:", "data:")
            page.on("request", lambda r: r.url.startswith(own) or troubles.append(r.url))
            page.on("console", lambda m: "Security Policy" in m.text and troubles.append(m.text))
            page.on("pageerror", lambda error: troubles.append(error))
            page.on("dialog", lambda dialog: troubles.append(dialog.message))
            page.goto(url)
            yield page
        assert not troubles

    return opened


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def inject(page, fault, seconds):
    page.locator("[name=fault]").select_option(fault)
    page.get_by_label("Seconds").fill(str(seconds))
    button(page, "Inject").click()


def test_it_shows_the_board_and_obeys_its_controls(visit, tmp_path):
    with serving(tmp_path, speed=5) as served, visit(served) as page:
        for selector in ("#rate", "#spo2", "[data-wave=qrs]"):
            expect(page.locator(selector)).to_have_text(NUMBER)
        expect(page.locator("#proof-state")).to_have_text("✓ Bit-exact")
        expect(page.locator("#quality-ppg")).to_have_text("good")
        expect(page.locator("#classes")).to_contain_text("N normal")
        for caution in ("#spo2-caution", "#classes-caution"):
            expect(page.locator(caution)).to_contain_text("ot a medical device")
        # The three traces and the beats' dots.
        until(lambda: min(page.evaluate(PIXELS, f"--{c}") for c in ("ecg", "infrared", "red")) > 99)
        until(lambda: page.evaluate(PIXELS, "--text") > 100)

        button(page, "Pause").click()
        paused_s = served.board_thread.live()["now_s"]
        picture = page.evaluate(PICTURE)
        served.until(lambda state: state["now_s"] > paused_s + 3)
        assert page.evaluate(PICTURE) == picture
        button(page, "Resume").click()
        until(lambda: page.evaluate(PICTURE) != picture)

        page.get_by_label("ECG detector").select_option("pan-tompkins")
        page.get_by_role("slider", name="Heart rate").fill("125")
        page.get_by_role("slider", name="Noise").press("ArrowRight")
        expect(page.locator("#rate")).to_have_text(re.compile(r"^12\d$"))
        state = served.board_thread.live()
        assert state["detectors"]["ecg"]["chosen"] == "pan-tompkins"
        assert state["bench"]["subject"] == {"heart_rate_bpm": 125, "noise": 2}

        inject(page, "lead-off", 12)
        with served.held(lambda state: state["figures"]["channels"]["ecg"]["state"] == "lead-off"):
            expect(page.locator("#quality-ecg")).to_have_text("lead-off")
            expect(page.locator("#quality-advice")).to_have_text("Check the electrodes.")
            expect(page.locator("#rate-note")).to_contain_text("From the PPG")
        expect(page.locator("#arrival")).to_contain_text("ms, R peak to systolic peak")

        inject(page, "pull-cable", 10)
        with served.held(lambda state: state["status"] == "silent"):
            expect(page.locator("#problem")).to_contain_text("Check the cable")
            expect(page.locator("#rate")).to_have_text("–")
            expect(page.locator("#proof-state")).to_have_text("Not checking now")
        expect(page.locator("#gaps")).to_have_text(re.compile(r"^1 · (9|10)\.\d s$"))
        expect(page.locator("#proof-state")).to_have_text("✓ Bit-exact")

        button(page, "Stop").click()
        expect(page.locator("#status")).to_have_text("Stopped")
        expect(page.locator("#proof-state")).to_have_text("Not checking now")
        button(page, "Start").click()
        expect(page.locator("#status")).to_have_text("Live")


def test_a_mismatch_is_shown(visit, tmp_path):
    with serving(tmp_path, firmware=wrong_firmware(tmp_path)) as served, visit(served) as page:
        expect(page.locator("#proof-state")).to_have_text("✕ Not bit-exact")
        expect(page.locator("#proof-detail")).to_contain_text("moving_sum")


def test_a_measurement_by_keyboard_gives_a_score_and_a_spoilt_one_advice(visit, tmp_path):
    with serving(tmp_path, speed=20) as served, visit(served) as page:
        expect(page.locator("#rate")).to_have_text(NUMBER)
        page.get_by_label("Age", exact=True).focus()
        for key in ("3", "4", "Tab", "ArrowDown", "Tab", "Tab", "Tab", "Enter"):
            page.keyboard.press(key)
        with served.held(lambda state: (state["measurement"] or {}).get("elapsed_s", 0) > 6):
            expect(page.get_by_role("progressbar")).to_be_visible()
            expect(page.locator("#measure-percent")).to_have_text(re.compile(r"^[1-9]\d$"))
        expect(page.locator("#stress-score")).to_have_text(NUMBER)
        stress = served.board_thread.live()["measurement"]["stress"]
        assert page.locator("#stress-score").inner_text() == str(int(stress["percent"]))
        expect(page.locator("#stress")).to_have_attribute("data-tone", stress["colour"])
        expect(page.locator("#measure-result")).to_contain_text("34 years, female")
        expect(page.locator("#measure-result")).to_contain_text("Not a medical device")
        expect(page.get_by_role("row", name="RMSSD")).to_contain_text(re.compile(r"\d\.\d\d$"))

        page.keyboard.press("Enter")
        expect(button(page, "Start measuring")).to_be_focused()
        inject(page, "motion", 120)
        button(page, "Start measuring").click()
        served.command("fault", name="motion", seconds=120)
        expect(page.get_by_text("No score. Hold still and try again.")).to_be_visible()
        expect(page.locator("#stress")).to_be_hidden()

        button(page, f"Open {next(tmp_path.glob('*.measurement.json')).name}").click()
        expect(page.locator("#stress-score")).to_have_text(str(int(stress["percent"])))
        expect(page.locator("#stress")).to_be_visible()


def test_files_are_saved_opened_exported_and_deleted_only_when_confirmed(visit, tmp_path):
    folder = tmp_path / "kept"
    with serving(folder, speed=5) as served, visit(served) as page:
        button(page, "Record").click()
        served.until(lambda state: state["recording"] and state["recording"]["seconds"] > 6)
        button(page, "Finish the recording").click()
        button(page, "Snapshot").click()
        expect(page.locator("#files li")).to_have_count(2)
        capture, snapshot = (next(folder.glob(pattern)).name for pattern in ("*.dcap", "*.png"))

        button(page, f"Open {snapshot}").click()
        until(lambda: page.locator("#viewer-image").evaluate("image => image.naturalWidth") > 600)
        page.keyboard.press("Escape")
        page.get_by_label("Export as").select_option("mat")
        with page.expect_download() as download:
            button(page, f"Export {capture}").click()
        download.value.save_as(exported := tmp_path / download.value.suggested_filename)
        assert exported.suffix == ".mat" and len(dicrotic.read(exported).channels) == 3
        button(page, f"Open {capture}").click()
        expect(page.locator("#status")).to_have_text("Ended")
        page.get_by_label("Source").select_option("simulator")
        expect(page.locator("#status")).to_have_text("Live")

        for box in page.get_by_role("checkbox").all():
            box.check()
        for key in ("Enter", "Escape"):
            button(page, "Delete").click()
            expect(page.get_by_role("dialog", name="Delete 2 files?")).to_contain_text(capture)
            page.keyboard.press(key)
        button(page, "Delete").click()
        assert len(list(folder.iterdir())) == 2
        button(page, "Delete for good").click()
        expect(page.locator("#files li")).to_have_count(0)
        assert not list(folder.iterdir())


def test_names_stay_text_and_fit_a_phone(visit, tmp_path):
    name = f"{MARKUP}#?%41{'w' * 120}"
    source = tmp_path / f"{name}.csv"
    times_s = np.arange(30 * 250) / 250
    table = np.column_stack([times_s, Subject().ecg_mv(times_s)])
    np.savetxt(source, table, delimiter=",", header=f"time,{MARKUP}", comments="")
    (tmp_path / f"{name}.png").write_bytes(PNG)
    settings = {"source": str(source), "fs_hz": 250, "signal": "ecg"}
    with serving(tmp_path, **settings) as served, visit(served, width=320) as page:
        expect(page.get_by_role("img", name=f"Scrolling traces: {MARKUP}")).to_be_visible()
        expect(page.locator("#source option:checked")).to_have_text(source.name)
        expect(page.locator("#files bdi")).to_have_text(f"{name}.png")
        with page.expect_download() as download:
            button(page, f"Export {name}.png").click()
        assert download.value.path().read_bytes() == PNG
        page.get_by_role("checkbox").check()
        button(page, "Delete").click()
        expect(page.locator("#confirm-names")).to_have_text(f"{name}.png")
        assert page.locator("img[onerror]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        unlabelled = "fields => fields.filter(field => !field.labels.length).length"
        assert page.locator("input, select").evaluate_all(unlabelled) == 0


def test_sos_offers_links_and_follows_none(visit, tmp_path):
    with serving(tmp_path, start=False) as served, visit(served, width=360) as page:
        button(page, "SOS").click()
        expect(page.get_by_role("link")).to_have_count(0)
        page.get_by_label("Emergency number").fill("javascript:alert(112)")
        expect(page.locator("#sos-hint")).to_contain_text("digits")
        expect(page.get_by_role("link")).to_have_count(0)
        page.get_by_label("Emergency number").fill("112")
        page.get_by_label("Contact's number").fill("+44 (0)20 7946-0000")
        page.get_by_label("Contact's name").fill(MARKUP)
        page.get_by_label("Message").fill("Help & hurry?")
        page.reload()
        button(page, "SOS").click()
        for name, address in (
            ("Call emergency number 112", "tel:112"),
            (f"Call {MARKUP}", "tel:+442079460000"),
            (f"Text {MARKUP}", "sms:+442079460000?body=Help%20%26%20hurry%3F"),
        ):
            expect(page.get_by_role("link", name=name)).to_have_attribute("href", address)
        # A second press of Enter must not place a call.
        expect(page.locator("a:focus")).to_have_count(0)
        assert page.url == served.server.url()


def test_the_token_leaves_the_address_bar_and_the_page_outlives_an_outage(visit, tmp_path):
    with serving(tmp_path, token=True) as served, visit(served) as page:
        expect(page.locator("#status")).to_have_text("Live")
        assert "token" not in page.url
        page.reload()
        expect(page.locator("#proof-state")).to_have_text("✓ Bit-exact")
        page.context.set_offline(True)
        expect(page.locator("#status")).to_have_text("Offline")
        expect(page.locator("#proof-state")).to_have_text("Not checking now")
        page.context.set_offline(False)
        expect(page.locator("#status")).to_have_text("Live")


def test_the_page_keeps_only_the_latest_seconds(visit, tmp_path):
    hour = """async () => {
      const stream = new (await import("/stream.js")).Stream();
      for (let time_s = 0; time_s < 3600; time_s++) {
        stream.take({ stream: "a", cursor: time_s, now_s: time_s, entries: [{ time_s }] });
      }
      return stream.entries.length;
    }"""
    with serving(tmp_path, start=False) as served, visit(served) as page:
        assert page.evaluate(hour) == 20
