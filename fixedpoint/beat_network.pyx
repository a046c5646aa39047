"""Mirror of the network: gather a whole packet, then two matrix products."""

from libc.stdint cimport int32_t

from .kernel cimport Kernel
from .packets cimport CLASSES, FEATURES, LABEL_SHIFT, opens_packet

cdef enum:
    MOST_UNITS = 64
    HIDDEN_SHIFT = 5


cdef void _layer(
    const int32_t* matrix, const int32_t* inputs, int rows, int32_t* outputs, int columns
) noexcept nogil:
    cdef int row, column
    for column in range(columns):
        outputs[column] = matrix[column]
    for row in range(rows):
        matrix += columns
        for column in range(columns):
            outputs[column] += inputs[row] * matrix[column]


cdef class BeatNetwork(Kernel):
    cdef int32_t* weights
    cdef int32_t features[FEATURES]
    cdef int32_t beat, delay
    cdef int units, gathered

    def __cinit__(self, int stride, *weights):
        self.units, spare = divmod(len(weights) - CLASSES, 1 + FEATURES + CLASSES)
        if spare or not 1 <= self.units <= MOST_UNITS:
            raise ValueError("these are not the weights of a network of 1 to 64 hidden units")
        self.weights = self.zeros(len(weights))
        for index, weight in enumerate(weights):
            self.weights[index] = weight
        self.delay = 64 * stride * FEATURES

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if self.beat:
                self.features[self.gathered] = block[i]
                self.gathered += 1
                block[i] = 0
                if self.gathered == FEATURES:
                    block[i] = (self.beat + self.delay) | self.label() << LABEL_SHIFT
                    self.beat = self.gathered = 0
            elif opens_packet(block[i]):
                self.beat, block[i] = block[i], 0
        return count

    cdef int32_t label(self) noexcept nogil:
        cdef int32_t hidden[MOST_UNITS]
        cdef int32_t scores[CLASSES]
        cdef int k, best = 0
        _layer(self.weights, self.features, FEATURES, hidden, self.units)
        for k in range(self.units):
            hidden[k] = max(hidden[k], 0) >> HIDDEN_SHIFT
        _layer(self.weights + (1 + FEATURES) * self.units, hidden, self.units, scores, CLASSES)
        for k in range(CLASSES):
            if scores[k] > scores[best]:
                best = k
        return best + 1
