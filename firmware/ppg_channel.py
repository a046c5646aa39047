"""From the pulse sensor to the PPG pipeline, through whatever goes wrong on the way."""

from utime import ticks_diff, ticks_ms

from . import events, protocol
from .drivers.max3010x import SETTINGS_LOST, Max3010x
from .hardware import Bus
from .pipeline import Pipeline
from .timing_channel import TimingChannel

_LONGEST_SILENCE_MS = 500


class PpgChannel:
    """Any failure ends in a marked gap and a fresh start of the sensor at the next poll."""

    def __init__(self, config: dict, pipeline: Pipeline, timing: "TimingChannel | None") -> None:
        self._bus = Bus(config["i2c"])
        self._fs_hz = config["sensor"]["fs_hz"]
        self._pipeline = pipeline
        self._timing = timing
        # The last moment up to which every sample is accounted for, and the count since then.
        self._settled_ms = 0
        self._unsettled = 0
        self._begun = False
        self.sensor = Max3010x(self._bus.i2c, config["sensor"])
        self.state = protocol.NO_ANSWER
        self.changed = False

    def start(self) -> None:
        """Begin a stream."""
        self.state = protocol.NO_ANSWER
        self._begun = False
        self.poll()

    def stop(self) -> None:
        """Put the LEDs out."""
        try:
            if self.state == protocol.SENSOR_OK:
                self.sensor.shut_down()
        except OSError:
            self.state = protocol.NO_ANSWER

    def poll(self) -> None:
        """Drain the sensor, or try to bring it back. `changed` then says if its status did."""
        before = self.state
        self.changed = False
        try:
            if self.state == protocol.SENSOR_OK:
                self._drain()
            else:
                self._connect()
        except OSError:
            self.state = protocol.NO_ANSWER
        self.changed = self.changed or self.state != before

    def _connect(self) -> None:
        self.state = self.sensor.start() if self._bus.recover() else protocol.BUS_STUCK
        if self.state == protocol.SENSOR_OK:
            self._resume()

    def _resume(self) -> None:
        """Start from an empty FIFO. Its overflow counter saturates, so size the gap by clock."""
        self.sensor.flush()
        now_ms = ticks_ms()
        if self._begun:
            elapsed_ms = ticks_diff(now_ms, self._settled_ms)
            due = elapsed_ms // 1000 * self._fs_hz + elapsed_ms % 1000 * self._fs_hz // 1000
            self._pipeline.skip(max(due - self._unsettled, 1))
        self._begun = True
        self._settled_ms = now_ms
        self._unsettled = 0

    def _drain(self) -> None:
        sensor = self.sensor
        pipeline = self._pipeline
        now_ms = ticks_ms()
        count = sensor.read(pipeline.lanes[0], pipeline.lanes[1])
        if count == SETTINGS_LOST:
            self._connect()
            return
        if not count:
            self._watch_silence(now_ms)
            return
        width = sensor.part.word_bytes
        shift = 2 if width == 2 else 0
        if sensor.overflowed:
            pipeline.run(count, width, shift, -1)
            self._unsettled = count
            self._resume()
        else:
            pipeline.run(count, width, shift, sensor.clock_us)
            self._settled_ms = now_ms
            if self._timing:
                self._timing.note(pipeline, count, sensor.clock_us)
        self._steer_leds()

    def _watch_silence(self, now_ms: int) -> None:
        """A part that answers but has stopped sampling needs a reset too."""
        if ticks_diff(now_ms, self._settled_ms) > _LONGEST_SILENCE_MS:
            self._connect()

    def _steer_leds(self) -> None:
        reported = self._pipeline.events
        for i in range(0, self._pipeline.events_end, 3):
            if reported[i] == events.LED_CURRENT:
                word = reported[i + 2]
                if self.sensor.scale_currents(word & 0xFF, (word >> 8) & 0xFF):
                    self.changed = True
