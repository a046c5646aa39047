"""MicroPython scripts, on CPython with stand-ins."""

import os

import pytest

from dicrotic import InputError
from dicrotic.hw_sim import Subject
from dicrotic.hw_sim.targets.script import board
from dicrotic.programs import observing, run_program
from support.programs import SCRIPTS, kinds, texts


def test_a_script_is_scored_beside_our_detector_and_the_stand_ins_are_admitted():
    run = run_program(SCRIPTS, subject=Subject(0, 90, pulse="typical", spo2_percent=90), seconds=20)
    for score in (run, run.dicrotic):
        assert (score.beat_f1_percent, score.coverage_percent) == (100, 100)
        assert (score.rate_bpm, score.spo2_percent) == pytest.approx((90, 90), abs=2.5)
    assert run.findings == () and "not MicroPython" in run.notes[-1]


def test_the_usual_modules_keep_simulated_time_in_a_process_of_their_own(run_script):
    run = run_script("""
        import os, micropython, ustruct, utime as time, uasyncio as asyncio
        from machine import ADC, I2C, Pin, Timer
        from ucollections import deque
        print(os.getpid())
        print(I2C(0, sda=Pin(4), scl=Pin(5)).scan(), ADC(26).read_u16() // 16384 in (1, 2))
        timer = Timer(-1, mode=Timer.ONE_SHOT, period=500, callback=lambda _: print("timer"))
        began = time.ticks_ms()
        while time.ticks_diff(time.ticks_ms(), began) < 1000:
            pass
        print(input())
        async def late():
            await asyncio.sleep_ms(500)
            print("task")
        asyncio.run(late())
    """, send=[(1.5, "typed\n")], ack=[0x3C])  # fmt: skip
    assert int(run.lines[0].text) != os.getpid()
    assert texts(run)[1:] == ["[60, 87] True", "timer", "typed", "task"]
    assert [line.time_s for line in run.lines[2:]] == pytest.approx([0.5, 1.5, 2], abs=0.02)
    assert run.completed and run.findings == ()


def test_the_sensors_interrupt_calls_a_handler(run_script):
    run = run_script("""
        from oximeter import *
        start()
        i2c.writeto_mem(0x57, 0x02, b"\\x40")
        i2c.readfrom_mem(0x57, 0x00, 1)
        Pin(15, Pin.IN, Pin.PULL_UP).irq(lambda _: print(sample()[0]), Pin.IRQ_FALLING)
    """, 1.005, int_pin=15)  # fmt: skip
    assert len(run.lines) == 100 and run.findings == ()


def test_boot_py_is_not_run_and_lib_is_searched(run_script, tmp_path):
    (tmp_path / "boot.py").write_text("print('boot')")
    (tmp_path / "lib" / "parts").mkdir(parents=True)
    (tmp_path / "lib" / "parts" / "__init__.py").write_text("from .inner import NAME")
    (tmp_path / "lib" / "parts" / "inner.py").write_text("NAME = 'µ'\r\n", "utf-8-sig")
    assert texts(run_script("import parts; print(parts.NAME)")) == ["µ"]
    assert not list(tmp_path.rglob("__pycache__"))


def test_a_reset_starts_the_script_again(run_script):
    run = run_script("import time\nprint('up')\ntime.sleep(9)", 2, faults=["reset@1"])
    assert texts(run) == ["up", "up"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("print(1)\nif True print(2)", "main.py, line 2: invalid syntax"),
        ("import max30102", "no module named 'max30102'.*--libraries"),
        ("import network", "network is not simulated"),
    ],
)
def test_a_script_that_cannot_load_is_refused(run_script, source, words):
    with pytest.raises(InputError, match=words):
        run_script(source)


def test_an_exception_is_shown_with_its_line(run_script):
    run = run_script("x = 0\nprint(1 / x)")
    assert (kinds(run), run.completed) == (["crash"], False)
    assert "main.py, line 2 raised ZeroDivisionError" in run.findings[0].text
    assert texts(run)[0].startswith("Traceback")


def test_an_endless_loop_ends_the_run_early(run_script):
    run = run_script("while True:\n    pass", 3600)
    assert (kinds(run), run.seconds) == (["hang"], 10)


def test_a_call_that_never_returns_is_ended(run_script, monkeypatch):
    monkeypatch.setattr(board, "PATIENCE_S", 0.5)
    assert kinds(run_script("sum(range(10**15))")) == ["hang"]


@pytest.mark.parametrize("source", ["print('x' * 10**6, end='')", "print('\\n' * 10**4)"])
def test_a_flood_ends_the_run_at_its_limit(run_script, source):
    run = run_script(f"while True: {source}", 3600)
    assert (kinds(run), run.completed) == (["flood"], False) and run.seconds < 60
    assert len(run.lines) <= observing.MOST_LINES + 1
    assert max(map(len, texts(run))) <= observing.LONGEST_LINE
