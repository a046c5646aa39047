"""A bench with just enough of a driver to test the sensor models."""

from dicrotic.hw_sim import Bench, OpenPoints, Subject

ADDRESS = 0x57
# FIFO_WR_PTR, MODE_CONFIG, bytes a sample, and a set-up for 100 samples/s of red and IR.
_PARTS = {
    "max30100": (0x02, 0x06, 4, {0x06: 0x03, 0x07: 0x47, 0x09: 0x88}),
    "max30102": (0x04, 0x09, 6, {0x09: 0x03, 0x0A: 0x27, 0x0C: 0x20, 0x0D: 0x20}),
}
PARTS = tuple(_PARTS)


class Rig:
    def __init__(self, part="max30100", faults=(), subject=None, swapped_leds=False, **points):
        self.bench = Bench(
            subject or Subject(),
            part,
            faults=faults,
            swapped_leds=swapped_leds,
            open_points=OpenPoints(**points),
        )
        self.sensor = self.bench.sensor
        self.depth = self.sensor.fifo_depth
        self.write_pointer, self.mode, self.sample_bytes, self._settings = _PARTS[part]
        self.read_pointer, self.fifo_data = self.write_pointer + 2, self.write_pointer + 3

    def __getitem__(self, register):
        return self.read(register, 1)[0]

    def __setitem__(self, register, value):
        self.bench.i2c.writeto_mem(ADDRESS, register, bytes([value]))

    def read(self, register, count):
        return self.bench.i2c.readfrom_mem(ADDRESS, register, count)

    def start(self, changes=None):
        for register, value in (self._settings | (changes or {})).items():
            self[register] = value
        return self

    def wait(self, milliseconds):
        self.bench.clock.sleep(milliseconds / 1000)
        return self

    def pointers(self):
        """WR, OVF and RD."""
        return tuple(self.read(self.write_pointer, 3))

    def pop(self, count):
        """Samples as pairs of words, in the FIFO's order."""
        width = self.sample_bytes // 2
        data = self.read(self.fifo_data, count * self.sample_bytes)
        words = [int.from_bytes(data[at : at + width]) for at in range(0, len(data), width)]
        return list(zip(words[::2], words[1::2], strict=True))

    def drain(self):
        """Read as most drivers do, taking equal pointers for an empty FIFO."""
        write, _, read = self.pointers()
        return self.pop((write - read) % self.depth)

    def stream(self, seconds, poll_ms=50):
        polls = range(round(1000 * seconds / poll_ms))
        return [sample for _ in polls for sample in self.wait(poll_ms).drain()]

    def produced(self):
        """What entered the FIFO of a genuine part, in the FIFO's order."""
        ir_first = self.sensor.name == "max30100"
        return [(ir, red) if ir_first else (red, ir) for _, ir, red in self.sensor.produced]

    def measured_rate_hz(self):
        produced = self.sensor.produced
        return 1e6 * (len(produced) - 1) / (produced[-1][0] - produced[0][0])
