from collections.abc import Sequence

from .arrays import Floats

def window_shapes(samples: Floats, starts: Sequence[int], levels: int, group: int) -> Floats: ...
