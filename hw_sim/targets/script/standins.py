"""The modules and built-in names in which MicroPython differs from CPython."""

import calendar
import collections
import gc
import sys
import time
from collections.abc import Callable, Iterable
from types import ModuleType, SimpleNamespace
from typing import Any

from . import machine
from .runtime import CALL_US, Runtime

_TICKS = 2**30
_EPOCH_S = 1_609_459_200  # 2021, where a Pico's clock starts
_INPUT_WAIT_US = 1000
_FREE_BYTES = 150_000


class _Console:
    """`sys.stdin` and `sys.stdout`."""

    def __init__(self, runtime: Runtime, text: bool = True) -> None:
        self._runtime = runtime
        self._text = text
        self.buffer = _Console(runtime, text=False) if text else self

    def write(self, data: Any) -> int:
        sent = machine.as_bytes(data)
        self._runtime.print(sent.replace(b"\n", b"\r\n") if self._text else sent)
        return len(sent)

    def flush(self) -> None:
        pass

    def any(self) -> int:
        return len(self._runtime.received)

    def read(self, count: int = 1) -> Any:
        while self.any() < count:
            self._runtime.spend(_INPUT_WAIT_US)
        data = bytes(self._runtime.received[:count])
        del self._runtime.received[:count]
        return data.decode(errors="replace") if self._text else data

    def readline(self) -> Any:
        while not (count := self._runtime.received.find(b"\n") + 1):
            self._runtime.spend(_INPUT_WAIT_US)
        return self.read(count)


class _Deque(collections.deque):
    """With a third argument, MicroPython's raises when it is full."""

    def __init__(self, iterable: Iterable, maxlen: int, flags: int = 0) -> None:
        super().__init__(iterable, maxlen)
        self._refuses = flags & 1

    def append(self, item: Any) -> None:
        if self._refuses and len(self) == self.maxlen:
            raise IndexError("full")
        super().append(item)


class FrameBuffer(machine.Unconnected):
    """Draws nothing, so that a display's driver runs."""


class NeoPixel(machine.Unconnected):
    def __setitem__(self, _index: int, _colour: object) -> None:
        pass


def _same(value: Any) -> Any:
    return value


def _pointer(code: Any) -> Callable[[Any], memoryview]:
    return lambda buffer: memoryview(buffer).cast("B").cast(code)


def builtins(runtime: Runtime) -> dict[str, Any]:
    """Give the names that a script has without an import."""
    console = _Console(runtime)

    def print(*values: object, sep: str = " ", end: str = "\n", file: Any = None, **_: Any) -> None:
        (file or console).write(sep.join(map(str, values)) + end)

    def input(prompt: str = "") -> str:
        console.write(prompt)
        return str(console.readline()).rstrip("\r\n")

    return {
        "print": print,
        "input": input,
        "const": _same,
        "micropython": SimpleNamespace(native=_same, viper=_same),
        "uint": lambda value: value & 0xFFFFFFFF,
        **{"ptr8": _pointer("B"), "ptr16": _pointer("H"), "ptr32": _pointer("i")},
    }


def modules(
    runtime: Runtime, path: list[str], loaded: dict, traceback: Callable[[BaseException], str]
) -> dict[str, Callable[[], ModuleType]]:
    """Give a function that makes each module."""
    members: dict[str, Callable[[], dict[str, Any]]] = {
        "machine": lambda: machine.members(runtime),
        "time": lambda: _time(runtime),
        "micropython": lambda: _micropython(runtime),
        "sys": lambda: _sys(runtime, traceback) | {"path": path, "modules": loaded},
        "select": lambda: _select(runtime),
        "asyncio": lambda: _asyncio(runtime),
        "gc": lambda: _gc(runtime),
        "collections": lambda: vars(collections) | {"deque": _Deque},
        "framebuf": lambda: _framebuf(runtime),
        "neopixel": lambda: machine.attached(runtime, NeoPixel),
    }

    def maker(name: str) -> Callable[[], ModuleType]:
        def make() -> ModuleType:
            module = ModuleType(name)
            vars(module).update({k: v for k, v in members[name]().items() if k[0] != "_"})
            return module

        return make

    return {name: maker(name) for name in members}


def _time(runtime: Runtime) -> dict[str, Any]:
    def elapsed_us() -> int:
        runtime.spend()
        return runtime.clock.now_us - runtime.booted_us

    def sleep_us(microseconds: float) -> None:
        runtime.spend(max(int(microseconds), CALL_US))

    def seconds() -> int:
        return _EPOCH_S + elapsed_us() // 1_000_000

    def localtime(at_s: int | None = None) -> tuple[int, ...]:
        return tuple(time.gmtime(seconds() if at_s is None else at_s))[:8]

    return {
        "sleep": lambda seconds: sleep_us(1e6 * seconds),
        "sleep_ms": lambda milliseconds: sleep_us(1000 * milliseconds),
        "sleep_us": sleep_us,
        "ticks_ms": lambda: elapsed_us() // 1000 % _TICKS,
        **dict.fromkeys(("ticks_us", "ticks_cpu"), lambda: elapsed_us() % _TICKS),
        "ticks_add": lambda ticks, delta: (ticks + delta) % _TICKS,
        "ticks_diff": lambda late, early: (late - early + _TICKS // 2) % _TICKS - _TICKS // 2,
        "time": seconds,
        "time_ns": lambda: _EPOCH_S * 10**9 + 1000 * elapsed_us(),
        **dict.fromkeys(("localtime", "gmtime"), localtime),
        "mktime": calendar.timegm,
    }


def _nothing(*_arguments: object) -> None:
    pass


def _micropython(runtime: Runtime) -> dict[str, Any]:
    def schedule(function: Callable[[Any], object], argument: Any) -> None:
        runtime.set_alarm(object(), 0, lambda: function(argument))

    idle = ("alloc_emergency_exception_buf", "heap_lock", "heap_unlock", "kbd_intr", "mem_info")
    return {
        **dict.fromkeys(("const", "native", "viper"), _same),
        **dict.fromkeys((*idle, "opt_level", "qstr_info", "stack_use"), _nothing),
        "schedule": schedule,
    }


def _sys(runtime: Runtime, traceback: Callable[[BaseException], str]) -> dict[str, Any]:
    console = _Console(runtime)
    return {
        **dict.fromkeys(("stdin", "stdout", "stderr"), console),
        **{name: getattr(sys, name) for name in ("byteorder", "exc_info", "exit")},
        "argv": [],
        "implementation": SimpleNamespace(name="micropython", version=(1, 24, 1, "")),
        "maxsize": 2**31 - 1,
        "platform": "rp2",
        "print_exception": lambda error, file=console: file.write(traceback(error)),
        "version": "3.4.0; CPython with stand-ins for MicroPython",
        "version_info": (3, 4, 0),
    }


def _gc(runtime: Runtime) -> dict[str, Any]:
    return {
        "collect": runtime.spend,
        **dict.fromkeys(("enable", "disable", "threshold"), _nothing),
        "isenabled": gc.isenabled,
        "mem_free": lambda: _FREE_BYTES,
        "mem_alloc": lambda: 0,
    }


def _framebuf(runtime: Runtime) -> dict[str, Any]:
    formats = ("MONO_VLSB", "RGB565", "GS4_HMSB", "MONO_HLSB", "MONO_HMSB", "GS2_HMSB", "GS8")
    classes = machine.attached(runtime, FrameBuffer)
    numbered = {name: number for number, name in enumerate(formats)}
    return classes | numbered | {"FrameBuffer1": classes["FrameBuffer"], "MVLSB": 0}


def _select(runtime: Runtime) -> dict[str, Any]:
    def ready(streams: list, patience_ms: float | None) -> list:
        forever = patience_ms is None or patience_ms < 0
        end_us = runtime.clock.now_us + 1000 * (patience_ms or 0)
        runtime.spend()
        while not runtime.received and (forever or runtime.clock.now_us < end_us):
            runtime.spend(_INPUT_WAIT_US)
        return streams[:1] if runtime.received else []

    def poll() -> SimpleNamespace:
        streams: list = []
        return SimpleNamespace(
            register=lambda stream, _mask=1: streams.append(stream),
            unregister=streams.remove,
            poll=lambda timeout=-1: [(stream, 1) for stream in ready(streams, timeout)],
        )

    def select(readers: list, writers: list, _errors: list, seconds: float = -1) -> tuple:
        return ready(readers, seconds and 1000 * seconds), writers, []

    return {"poll": poll, "select": select, "POLLIN": 1, "POLLOUT": 4}


def _asyncio(runtime: Runtime) -> dict[str, Any]:
    from .event_loop import members

    return members(runtime)
