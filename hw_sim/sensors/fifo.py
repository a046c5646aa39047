"""The sample FIFO of both parts."""

from .open_points import OpenPoints


class EmptyFifoError(RuntimeError):
    """A driver read more samples than the FIFO held."""


class Fifo:
    """A ring whose pointers are equal both when it is empty and when it is full."""

    def __init__(self, depth: int, pops_on_first_byte: bool, open_points: OpenPoints) -> None:
        self.depth = depth
        self.unread = 0  # hidden from the bus
        self.write_pointer = 0
        self.read_pointer = 0
        self.overflow = 0
        self.ran_empty = False  # in the last read
        self._pops_on_first_byte = pops_on_first_byte
        self._open_points = open_points
        self._slots = [b"\0"] * depth
        self._sample = b"\0"  # the one being read, or read last
        self._rest = b""  # its bytes that are still to come

    def push(self, sample: bytes) -> int:
        """Store a sample; in a full FIFO it replaces the oldest. Return how many that loses."""
        lost = 0
        if self.unread == self.depth:
            lost = 1 if self._open_points.rollover_moves_read_pointer else self.depth
            self.read_pointer = (self.read_pointer + lost) % self.depth
            self.unread -= lost
            if self._open_points.rollover_counts_overflow:
                self.count_lost(1)
        self._slots[self.write_pointer] = sample
        self.write_pointer = (self.write_pointer + 1) % self.depth
        self.unread += 1
        return lost

    def count_lost(self, samples: int) -> None:
        self.overflow = min(self.overflow + samples, self.depth - 1)

    def set_pointers(self, write: int, read: int) -> None:
        self.write_pointer, self.read_pointer = write % self.depth, read % self.depth
        self.unread = (write - read) % self.depth
        self._rest = b""

    def begin_transfer(self) -> None:
        if self._rest and not self._open_points.split_sample_resumes:
            self._rest = self._sample

    def read(self, count: int) -> bytes:
        data, self.ran_empty = b"", False
        while (wanted := count - len(data)) > 0:
            if not self._rest and not self._load():
                self.ran_empty = True
                return data + (self._sample * wanted)[:wanted]
            data += self._rest[:wanted]
            self._rest = self._rest[wanted:]
            if not self._rest:
                self.overflow = 0
                if not self._pops_on_first_byte:
                    self._pop()
        return data

    def _load(self) -> bool:
        if not self.unread:
            if self._open_points.empty_read_raises:
                raise EmptyFifoError("The FIFO is empty; read its pointers before its data.")
            return False
        self._sample = self._rest = self._slots[self.read_pointer]
        if self._pops_on_first_byte:
            self._pop()
        return True

    def _pop(self) -> None:
        self.read_pointer = (self.read_pointer + 1) % self.depth
        self.unread -= 1
