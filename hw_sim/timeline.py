"""The faults of a run, indexed by name and time."""

import math
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from .faults import Fault

Span = tuple[int, int, Fault]  # start and end in microseconds
_start = itemgetter(0)


class Timeline:
    """Answers "what holds now?" and "what has begun?" quickly, however long the schedule."""

    def __init__(self, faults: Iterable[Fault] = ()) -> None:
        self.faults: list[Fault] = []
        self._spans: dict[str, list[Span]] = {}
        self._untaken: dict[str, list[Span]] = {}
        self._longest_us: dict[str, int] = defaultdict(int)
        for fault in faults:
            self.add(fault)

    def add(self, fault: Fault) -> None:
        if not isinstance(fault, Fault):
            raise ValueError(f"{fault!r} is not a Fault; make one with Fault() or parse_fault().")
        start_us, end_us = fault.span_us
        self.faults.append(fault)
        for index in (self._spans, self._untaken):
            insort(index.setdefault(fault.name, []), (start_us, end_us, fault), key=_start)
        self._longest_us[fault.name] = max(self._longest_us[fault.name], end_us - start_us)

    def during(self, name: str, first_us: float, last_us: float) -> list[Span]:
        """The faults of a name that hold at any time from `first_us` to `last_us`."""
        spans = self._spans.get(name)
        if not spans:
            return []
        low = bisect_left(spans, first_us - self._longest_us[name], key=_start)
        high = bisect_right(spans, last_us, key=_start)
        return [span for span in spans[low:high] if span[1] > first_us]

    def touching(self, name: str, times_us: np.ndarray) -> list[Span]:
        """The faults of a name that hold between the first and the last of some times."""
        if name not in self._spans or not times_us.size:
            return []
        return self.during(name, int(times_us.min()), int(times_us.max()))

    def active(self, name: str, now_us: int) -> Fault | None:
        """The fault of a name that holds now; of several, the one that began last."""
        if name in self._spans and (spans := self.during(name, now_us, now_us)):
            return spans[-1][2]
        return None

    def next_start_us(self, name: str) -> float:
        """When the next fault that `take` would hand out begins; infinite if there is none."""
        spans = self._untaken.get(name)
        return spans[0][0] if spans else math.inf

    def take(self, name: str, now_us: int) -> Span | None:
        """The next fault of a name that has begun. Each is handed out once, however brief."""
        spans = self._untaken.get(name)
        return spans.pop(0) if spans and spans[0][0] <= now_us else None
