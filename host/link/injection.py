"""Send samples to a board's kernels, one block at a time, each after the answer to the last."""

from ..arrays import Words
from ..errors import InputError
from ..firmware import protocol
from .decoder import Decoder
from .frames import Block, Frame, Hello
from .ports import Port
from .session import NoHelloError, explain_silence

_LETTERS = str.maketrans("0123456789abcdef", "abcdefghijklmnop")
_ANSWER_S = 3.0
_RETRY_S = 0.5
_PATIENCE_S = 5.0


class NoAnswerError(InputError):
    """A block or its answer was lost on the link."""


def encode_block(channel: str, lanes: Words) -> bytes:
    """Spell a block, one row a lane, as a command."""
    values = "".join(f"{value:x}," for value in lanes.ravel().tolist()).translate(_LETTERS)
    run = protocol.RUN_FIRST_CHANNEL + protocol.CHANNELS.index(channel)
    return values.encode("ascii") + bytes([run])


class Injection:
    """A board in injection mode, with its kernels in their initial state."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._decoder = Decoder()
        self.hello = self._greet()

    def trace(self) -> None:
        """Have the board send every stage's outputs from now on."""
        self._port.write(bytes([protocol.TRACE_ON]))

    def send(self, channel: str, lanes: Words) -> list[Frame]:
        """Give the board's frames for one block, up to and including the block itself."""
        self._port.write(encode_block(channel, lanes))
        frames: list[Frame] = []
        deadline_s = self._port.elapsed_s() + _ANSWER_S
        while not frames or not isinstance(frames[-1], Block):
            if self._port.elapsed_s() > deadline_s:
                raise NoAnswerError(
                    "The board stopped answering during injection; check the cable and try again."
                )
            frames += [frame for frame, _ in self._decoder.feed(self._port.read())]
        return frames

    def _greet(self) -> Hello:
        began_s = self._port.elapsed_s()
        while self._port.elapsed_s() - began_s < _PATIENCE_S:
            self._port.write(bytes([protocol.START_INJECTION]))
            retry_s = self._port.elapsed_s() + _RETRY_S
            while self._port.elapsed_s() < retry_s:
                for frame, _ in self._decoder.feed(self._port.read()):
                    if isinstance(frame, Hello) and frame.fresh:
                        return frame
        raise NoHelloError(explain_silence(self._decoder))
