import gc
import traceback
import weakref
from pathlib import Path

import pytest
import wasmtime

from dicrotic.hw_sim.targets import interpreter

RING = "import host\nwhile True: host.call('0', '')"


def open_files():
    return len(list(Path("/dev/fd").iterdir()))


def test_a_run_leaves_no_file_open():
    interpreter.run("", {})
    before = open_files()
    for _ in range(10):
        assert interpreter.run("print(6 * 7)", {}).strip() == "42"
        interpreter.run(RING, {}, lambda *_: False)
        with pytest.raises(interpreter.GuestError, match="ZeroDivisionError"):
            interpreter.run("1 // 0", {})
    # A thread that another test left behind may open a few meanwhile.
    assert open_files() < before + 10


def test_a_run_lets_go_of_its_doorbell():
    def doorbell(*_):
        return False

    interpreter.run(RING, {}, doorbell)
    held = weakref.ref(doorbell)
    del doorbell
    gc.collect()
    assert held() is None


def test_a_callback_is_freed_under_the_lock():
    def callback():
        pass

    locked = []
    weakref.finalize(callback, lambda: locked.append(interpreter._CALLBACK_TABLE.locked()))
    with interpreter._sandbox() as (_, linker):
        linker.define_func("host", "ring", wasmtime.FuncType([], []), callback)
        del callback
    assert locked == [True]


def test_a_doorbells_error_keeps_no_view_of_the_freed_memory():
    def doorbell(memory, address):
        raise KeyError(memory[address])

    with pytest.raises(KeyError) as caught:
        interpreter.run(RING, {}, doorbell)
    frames = {frame.f_code.co_name: frame for frame, _ in traceback.walk_tb(caught.tb)}
    assert "memory" not in frames["doorbell"].f_locals
