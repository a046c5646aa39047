from ..arrays import Floats, Words

def quantise(
    samples: Floats, words: Words, origin: float, gain: float, bottom: int, top: int
) -> None: ...
