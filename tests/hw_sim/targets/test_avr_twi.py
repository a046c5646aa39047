"""Our quick model of the two-wire interface against yasimavr's own, which works bit by bit."""

import pytest

import dicrotic
from dicrotic import boards
from dicrotic.hw_sim import Bench, Subject
from dicrotic.toolchain.avr.build import build_image
from dicrotic.toolchain.sources import firmware_folder
from support.avr import needs_emulator


def board_on_wires(*arguments):
    from yasimavr.utils.twi import TWISimpleClient

    from dicrotic.hw_sim.targets.avr import AvrBoard

    class Client(TWISimpleClient):
        def __init__(self, bus, keep_time):
            super().__init__(0)
            self.bus, self.keep_time = bus, keep_time

        def address_match(self, byte):
            self.keep_time()
            return self.bus.start(byte >> 1, bool(byte & 1))

        def write_handler(self, byte):
            return self.bus.write(byte)

        def read_handler(self):
            self.keep_time()
            return self.bus.read(True)

    class WiredBoard(AvrBoard):
        def _wire(self, program):
            chip = self._make_chip(program, [], "TWI")
            self.client = client = Client(self.bench.bus, self._keep_time)
            client.init(chip.cycles)
            for pin, wire in (("PC4", client.sda_wire), ("PC5", client.scl_wire)):
                wire.attach(chip.device.find_pin(pin))
                wire.set_state("U")
            client.set_enabled(True)
            return chip

    return WiredBoard(*arguments)


@needs_emulator
def test_the_firmware_works_as_well_and_costs_as_much_on_both():
    board = boards.load("atmega8")
    image = build_image(board, firmware_folder(), "atmega88")
    bench = Bench(Subject(), adc_bits=board.adc_bits)
    with board_on_wires(bench, board, image.program, image.static_bytes) as wired:
        result = dicrotic.verify(target=wired, seconds=2)
        cycles = wired.measurements()["cycles_per_sample"]
    assert (result.problem, result.gaps, result.sensor_checked) == (None, 0, True)
    quick = dicrotic.verify(target="avr", board=board, seconds=2)
    assert result.samples == pytest.approx(quick.samples, abs=16)
    assert cycles == pytest.approx(quick.measurements["cycles_per_sample"], rel=0.1)
