"""An ATmega on a pty: an STK500v1 bootloader like Optiboot, and then whatever was flashed."""

import os
import select
import threading
import tty

from dicrotic.hw_sim import Bench, Subject

CHIPS = {"atmega328p": (b"\x1e\x95\x0f", 32768), "atmega8": (b"\x1e\x93\x07", 8192)}

GET_SYNC, GET_PARAMETER, SET_DEVICE, SET_DEVICE_EXTENDED = b"0ABE"
LEAVE, LOAD_ADDRESS, UNIVERSAL, PROGRAM_PAGE, READ_PAGE, READ_SIGNATURE = b"QUVdtu"
ARGUMENT_BYTES = {
    GET_PARAMETER: 1,
    SET_DEVICE: 20,
    SET_DEVICE_EXTENDED: 5,
    LOAD_ADDRESS: 2,
    UNIVERSAL: 4,
    PROGRAM_PAGE: 3,
    READ_PAGE: 3,
}
SYNC, IN_SYNC, OK = b"0 ", b"\x14", b"\x10"


class Bootloader:
    """A pty has no reset line, so a request for sync stands for one, unless there is a `button`.

    `pages_left` is how many pages it programs before it hangs up. An ATmega8's program cannot run,
    since there is no emulator for that chip. Like Arduino's for that chip, it checks no address.
    """

    def __init__(self, board, program=b"", pages_left=None, button=False, own_bytes=512):
        self.board = board
        self.signature, size = CHIPS[board.chip]
        self.flash = bytearray(program.ljust(size - own_bytes, b"\xff"))
        self.flash += b"\xb0" * own_bytes
        self.button = button
        self.pages_left = pages_left
        self.pages_written = 0
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.port = os.ttyname(self._far)
        self._address = 0
        self._heard = b""
        self._booting = not button
        self._application = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()

    def press_reset(self):
        self._booting = True

    def _serve(self):
        while not self._stop.is_set():
            if select.select([self._near], [], [], 0.005)[0]:
                self._heard += os.read(self._near, 4096)
            if self._heard.startswith(SYNC) and not self.button:
                self._booting, self._application = True, None
            while self._booting and self._take_command():
                pass
            if not self._booting:
                self._run_application()
        os.close(self._near)
        os.close(self._far)

    def _send(self, data):
        if select.select([], [self._near], [], 0)[1]:
            os.write(self._near, data)

    def _run_application(self):
        heard, self._heard = self._heard, b""
        if heard and not self._application and self.board.chip == "atmega328p":
            from dicrotic.hw_sim.targets.avr import AvrBoard

            bench = Bench(Subject(), adc_bits=self.board.adc_bits)
            self._application = AvrBoard(bench, self.board, bytes(self.flash[:-512]))
            self._application.step_s = 0.03
        if self._application:
            self._application.write(heard)
            self._send(self._application.read())

    def _take_command(self):
        heard = self._heard
        if not heard:
            return False
        if heard[0] < GET_SYNC:
            self._heard = heard[1:]
            return True
        size = 1 + ARGUMENT_BYTES.get(heard[0], 0)
        if heard[0] == PROGRAM_PAGE:
            size += int.from_bytes(heard[1:3])
        if len(heard) <= size:
            return False
        self._heard = heard[size + 1 :]
        if heard[size : size + 1] == b" ":
            self._send(IN_SYNC + self._answer(heard[0], heard[1:size]) + OK)
        return True

    def _answer(self, command, arguments):
        if command == LOAD_ADDRESS:
            self._address = 2 * int.from_bytes(arguments, "little")
        elif command == PROGRAM_PAGE:
            self._program(arguments[3:])
        elif command == READ_PAGE:
            return self.flash[self._address : self._address + int.from_bytes(arguments[:2])]
        elif command == LEAVE:
            self._booting = False
        answers = {GET_PARAMETER: b"\x04", UNIVERSAL: b"\x00", READ_SIGNATURE: self.signature}
        return answers.get(command, b"")

    def _program(self, page):
        if self.pages_written == self.pages_left:
            self._stop.set()
        else:
            self.flash[self._address : self._address + len(page)] = page
            self.pages_written += 1
