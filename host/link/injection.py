"""Send samples to a board's kernels, one block at a time, each after the answer to the last."""

from collections.abc import Iterator

from ..arrays import Words
from ..errors import InputError
from ..firmware import protocol
from .decoder import Decoder
from .frames import Block, Digests, Frame, Hello
from .ports import Port
from .session import NoHelloError, explain_silence

_LETTERS = str.maketrans("0123456789abcdef", "abcdefghijklmnop")
# A MicroPython board may hold no more, and so many of the longest values fit into it.
_INPUT_BUFFER_BYTES, _BLOCK_VALUES = 256, 30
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


def encode_quiet_run(channel: str, lanes: Words) -> bytes:
    """Spell samples as a quiet command, each as a step from the last where that is shorter."""
    spelt, last = [], 0
    for value in lanes.ravel().tolist():
        step = abs(value - last)
        sign = "+" if value >= last else "-"
        spelt.append(f"{step:x}{sign}".lstrip("0") if step < value else f"{value:x},".lstrip("0"))
        last = value
    run = protocol.RUN_FIRST_CHANNEL_QUIETLY + protocol.CHANNELS.index(channel)
    return "".join(spelt).translate(_LETTERS).encode("ascii") + bytes([run])


class Injection:
    """A board in injection mode, with its kernels in their initial state."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._decoder = Decoder()
        self.hello = self._greet()

    @property
    def can_be_quiet(self) -> bool:
        """Say whether the board has the quiet commands, which came with version 2."""
        return self.hello.version > 1

    def trace(self) -> None:
        """Have the board send every stage's outputs from now on."""
        self._port.write(bytes([protocol.TRACE_ON]))

    def blocks(self, lanes: Words) -> Iterator[Words]:
        """Cut samples into what `send` can take."""
        size = min(self.hello.manifest["block"], _BLOCK_VALUES // len(lanes))
        return (lanes[:, start : start + size] for start in range(0, lanes.shape[1], size))

    def quiet_runs(self, channel: str, lanes: Words) -> Iterator[Words]:
        """Cut samples into what `send_quietly` can take."""
        manifest = self.hello.manifest
        values = protocol.QUIET_VALUES if "ppg" in manifest["channels"] else manifest["block"]
        for start in range(0, lanes.shape[1], values // len(lanes)):
            run = lanes[:, start : start + values // len(lanes)]
            if len(encode_quiet_run(channel, run)) < _INPUT_BUFFER_BYTES:
                yield run
            else:
                yield from self.blocks(run)

    def send(self, channel: str, lanes: Words) -> list[Frame]:
        """Give the board's frames for one block, up to and including the block itself."""
        return self._ask(encode_block(channel, lanes), Block)

    def send_quietly(self, channel: str, lanes: Words) -> tuple[int, ...]:
        """Give only each stage's digest after these samples, which spares the link."""
        answer = self._ask(encode_quiet_run(channel, lanes), Digests)[-1]
        assert isinstance(answer, Digests)
        return answer.digests

    def _ask(self, command: bytes, answer: type) -> list[Frame]:
        self._port.write(command)
        frames: list[Frame] = []
        deadline_s = self._port.elapsed_s() + _ANSWER_S
        while not frames or not isinstance(frames[-1], answer):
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
