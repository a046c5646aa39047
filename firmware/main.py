"""The main loop. The board boots silent, streams on request, and allocates only at start-up."""

from micropython import const
from utime import sleep_ms, ticks_diff, ticks_ms, ticks_us

from . import protocol
from .codec import Sender, new_frame, put
from .ecg_channel import EcgChannel
from .hardware import Link
from .heap import finish_loading
from .injection import Injector
from .pipeline import Pipeline
from .ppg_channel import PpgChannel
from .timing_channel import TimingChannel

_IDLE = const(0)
_STREAMING = const(1)
_INJECTING = const(2)
_STATUS_EVERY_MS = const(1000)
_HELLO_HEADER_BYTES = const(5)
_STATUS_BYTES = const(10)
# Commands must not starve the sensors.
_COMMANDS_A_POLL = const(256)


class Board:
    """The channels of one profile, and the commands that drive them."""

    def __init__(self, config: dict) -> None:
        self._link = Link(config["uart_baud"])
        self._sender = Sender(self._link)
        self._poll_ms = config["poll_ms"]
        # The ECG comes first: a beat model needs the most room while it is unpacked.
        pipelines = {
            name: Pipeline(config["channels"][name], config["block"], self._sender)
            for name in protocol.CHANNELS
            if name in config["channels"]
        }
        finish_loading()
        self._pipelines = list(pipelines.values())
        self._ppg_pipeline = pipelines.get("ppg")
        self._timing = timing = (
            TimingChannel(pipelines["timing"]) if "timing" in pipelines else None
        )
        self._ecg = EcgChannel(config, pipelines["ecg"], timing) if "ecg" in pipelines else None
        self._ppg = PpgChannel(config, pipelines["ppg"], timing) if "ppg" in pipelines else None
        self._channels = [channel for channel in (self._ecg, self._ppg) if channel]
        self._injector = Injector(self._pipelines)
        manifest = config["manifest"].encode()
        self._hello = new_frame(_HELLO_HEADER_BYTES + len(manifest))
        self._hello_end = len(self._hello) - protocol.CRC_BYTES
        self._hello[self._hello_end - len(manifest) : self._hello_end] = manifest
        self._status = new_frame(_STATUS_BYTES)
        self._status_ms = 0
        self._mode = _IDLE

    def serve(self) -> None:
        """Run until Ctrl-C."""
        try:
            while True:
                if self._mode == _STREAMING:
                    self._stream()
                elif self._mode == _INJECTING:
                    self._obey(self._injector.receive(self._link))
                else:
                    self._obey(self._link.read())
        finally:
            self._enter(_IDLE)

    def _stream(self) -> None:
        began_ms = ticks_ms()
        for channel in self._channels:
            channel.poll()
        changed = self._ppg and self._ppg.changed
        if changed or not 0 <= ticks_diff(began_ms, self._status_ms) < _STATUS_EVERY_MS:
            self._send_status(began_ms)
        self._take_commands()
        spent_ms = ticks_diff(ticks_ms(), began_ms)
        sleep_ms(max(1, self._poll_ms - max(spent_ms, 0)))

    def _take_commands(self) -> None:
        """Obey repeats once: a host that heard nothing during a stall has asked many times."""
        previous = -1
        for _ in range(_COMMANDS_A_POLL):
            byte = self._link.poll()
            if byte != previous:
                self._obey(byte)
            if byte < 0 or self._mode != _STREAMING:
                return
            previous = byte

    def _obey(self, byte: int) -> None:
        """Act on a byte from the host; -1 is none."""
        if byte == protocol.START:
            self._begin(_STREAMING)
        elif byte == protocol.START_INJECTION:
            self._enter(_IDLE)
            self._begin(_INJECTING)
        elif byte == protocol.STOP:
            self._enter(_IDLE)
        elif byte == protocol.TRACE_ON:
            for pipeline in self._pipelines:
                pipeline.tracing = True
        elif self._mode == _INJECTING:
            self._injector.run(byte)

    def _begin(self, mode: int) -> None:
        """Say hello and restart the kernels. A stream that is already running keeps its index."""
        fresh = mode != self._mode
        for pipeline in self._pipelines:
            if fresh:
                pipeline.rewind()
            pipeline.restart()
            pipeline.tracing = False
        self._injector.clear()
        if self._timing:
            self._timing.clear()
        at = put(self._hello, protocol.HEADER_BYTES, int(fresh), 1)
        put(self._hello, at, ticks_us(), 4)
        self._sender.send(protocol.HELLO, self._hello, self._hello_end)
        if fresh:
            self._enter(mode)

    def _enter(self, mode: int) -> None:
        if self._mode == _STREAMING:
            for channel in self._channels:
                channel.stop()
        self._mode = mode
        if mode == _STREAMING:
            for channel in self._channels:
                channel.start()
            self._send_status(ticks_ms())

    def _send_status(self, now_ms: int) -> None:
        frame = self._status
        at = protocol.HEADER_BYTES
        if self._ppg and self._ppg_pipeline:
            sensor = self._ppg.sensor
            at = put(frame, at, self._ppg.state | sensor.part_id << 8, 2)
            at = put(frame, at, sensor.ir_current | sensor.red_current << 8, 2)
            at = put(frame, at, sensor.temperature, 2)
            put(frame, at, self._ppg_pipeline.index, 4)
        else:
            put(frame, put(frame, at, protocol.NO_SENSOR, 4), protocol.NO_TEMPERATURE, 2)
        self._sender.send(protocol.STATUS, frame, protocol.HEADER_BYTES + _STATUS_BYTES)
        self._status_ms = now_ms


def run(config: dict) -> None:
    """Serve the host. `config` is what the host made of a board profile."""
    Board(config).serve()
