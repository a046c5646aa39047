"""A faulty script for each finding."""

import pytest

from support.programs import kinds

MAX30100_DRIVER = """
    from oximeter import *
    i2c.writeto_mem(0x57, 0x06, b"\\x03\\x47")
    i2c.writeto_mem(0x57, 0x09, b"\\x88")
    while True:
        time.sleep_ms(50)
        written, _, taken = i2c.readfrom_mem(0x57, 0x02, 3)
        print(len(i2c.readfrom_mem(0x57, 0x05, (written - taken) % 16 * 4)))
"""


@pytest.mark.parametrize(
    ("source", "seconds", "kind", "words"),
    [
        ("start()\nwhile True: time.sleep_ms(5); sample()", 1, "empty-fifo", "pointers first"),
        ("start(config=0x33)\nmeasure()", 1, "rate-clamped", "800 samples a second and clamped"),
        ("start(current=0xFF)\nmeasure()", 1, "clipped", "infrared and red light was clipped"),
        ("start(current=0)\nmeasure()", 1, "no-light", "Set the LED currents"),
        ("start()\nmeasure(assumed_hz=200)", 16, "wrong-rate", "printed 2.0 times"),
        ("start()\nfor _ in samples(): print('BPM=0')", 16, "no-reading", "a clear pulse"),
        (
            "start()\nfor n, _ in enumerate(samples()): print('BPM:', (40, 72, 110)[n % 3])",
            16,
            "wrong-rate",
            "bpm on average",
        ),
        ("import machine\nmachine.WDT(timeout=500)\ntime.sleep(9)", 1, "watchdog", "at 0.5 s"),
        ("from machine import I2S", 1, "crash", "only the stand-in lacks it"),
        ("print('Press any key')\ninput()", 5, "hang", "--send"),
    ],
)
def test_each_fault_has_one_finding_with_a_remedy(run_script, source, seconds, kind, words):
    [finding] = run_script(f"from oximeter import *\n{source}", seconds).findings
    assert finding.kind == kind and finding.remedy
    assert words in f"{finding.text} {finding.remedy}"


def test_light_that_clips_only_while_the_driver_starts_is_no_finding(run_script):
    source = "from oximeter import *\nstart(current=0xFF)\ntime.sleep(0.1)\nstart()\nmeasure()"
    assert run_script(source).findings == ()


def test_lost_samples_are_counted_and_timed(run_script):
    run = run_script("""
        from oximeter import *
        start()
        for count, _ in enumerate(samples(pause_ms=1)):
            if count == 99:
                time.sleep(0.5)
    """)
    [finding] = run.findings
    assert (finding.kind, run.samples_lost) == ("samples-lost", 50 - 32)
    assert (finding.time_s, finding.end_s) == pytest.approx((1.33, 1.5), abs=0.08)
    assert "fills in 320 ms" in finding.remedy


def test_a_driver_gets_its_own_part_unless_the_other_is_chosen(run_script):
    free = run_script(MAX30100_DRIVER)
    assert (free.sensor, free.findings) == ("max30100", ())
    assert kinds(run_script(MAX30100_DRIVER, sensor="max30102")) == ["wrong-part"]
    newer = run_script("from oximeter import *\nstart()\nmeasure()", 1, sensor="max30100")
    assert kinds(newer) == ["wrong-part"]


@pytest.mark.parametrize(("again", "expected"), [("start()", []), ("pass", ["no-recovery"])])
def test_a_program_must_set_the_sensor_up_again_after_it_was_unplugged(run_script, again, expected):
    source = f"""
        from oximeter import *
        start()
        while True:
            try:
                measure()
            except OSError:
                time.sleep(1)
                {again}
    """
    run = run_script(source, 8, faults=["unplug@3:0.5"])
    assert [kind for kind in kinds(run) if kind != "hang"] == expected
    assert all("set it up again" in each.remedy for each in run.findings[-1:])
