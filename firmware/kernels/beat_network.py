"""Label each packet of features by a network with one hidden layer and 8-bit weights."""

import micropython
from micropython import const

from ..viper import ptr32, words

_LABEL_BITS = const(0x1C00000)
_LABEL_SHIFT = const(22)
_FEATURES = const(28)
_CLASSES = const(5)
# A larger shift leaves more headroom for the scores, and rounds the hidden units more coarsely.
_HIDDEN_SHIFT = const(5)
_LARGEST_FEATURE = const(127)
_LARGEST_SUM = const(1 << 20)

_STEP = const(0)
_UNITS = const(1)
_PLACE = const(2)
_WORD = const(3)
_SUMS = const(4)


def beat_network_state(stride: int, *weights: int) -> ptr32:
    """Take two matrices by rows, each with its biases as the first row.

    The first has a row a feature and a column a hidden unit. The second has a row a hidden unit
    and a column a class.
    """
    units = (len(weights) - _CLASSES) // (1 + _FEATURES + _CLASSES)
    state = words(_SUMS + units + len(weights))
    state[_STEP] = 64 * stride
    state[_UNITS] = units
    for k in range(len(weights)):
        state[_SUMS + units + k] = weights[k]
    return state


@micropython.viper
def _label(state: ptr32) -> int:
    """Give the first class with the highest score, from 1."""
    units = state[_UNITS]
    biases = _SUMS + units * (2 + _FEATURES)
    best = 0
    highest = 0
    for label in range(_CLASSES):
        score = state[biases + label]
        for unit in range(units):
            if state[_SUMS + unit] > 0:
                weight = state[biases + _CLASSES * (unit + 1) + label]
                score += weight * (state[_SUMS + unit] >> _HIDDEN_SHIFT)
        if label == 0 or score > highest:
            best = label
            highest = score
    return best + 1


@micropython.viper
def beat_network(state: ptr32, block: ptr32, count: int) -> int:
    """Take in one feature a sample, and after the last give the beat word with its label.

    Input: packets from `beat_shape`. Rounding: the hidden units' shift floors. Delay: 28 inputs,
    which are added to the age. Headroom: weights within 127, hidden biases within 2**19, class
    biases within 2**26 and up to 64 units keep the scores below 2**29.
    """
    units = state[_UNITS]
    place = state[_PLACE]
    for i in range(count):
        word = block[i]
        if place > 0:
            row = _SUMS + units * (1 + place)
            # Neither limit is ever passed; they are here for the proof against overflow.
            if word > _LARGEST_FEATURE or word < -_LARGEST_FEATURE:
                word = 0
            for unit in range(units):
                total = state[_SUMS + unit] + word * state[row + unit]
                if total < _LARGEST_SUM and total > -_LARGEST_SUM:
                    state[_SUMS + unit] = total
            block[i] = 0
            place += 1
            if place > _FEATURES:
                block[i] = state[_WORD] | int(_label(state)) << _LABEL_SHIFT
                place = 0
        elif word != 0 and word & _LABEL_BITS == 0:
            for unit in range(units):
                state[_SUMS + unit] = state[_SUMS + units + unit]
            state[_WORD] = word + _FEATURES * state[_STEP]
            block[i] = 0
            place = 1
    state[_PLACE] = place
    return count
