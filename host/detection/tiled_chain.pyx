"""Take a long block through a whole chain a tile at a time, so that it stays in the cache."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from ..fixedpoint.kernel cimport Kernel, dispatched
from ..fixedpoint.word_runs cimport copy_words, list_nonzero
from .array_ops cimport Lane

cdef enum:
    TILE = 6144
    # Words are handed over once there is no room for a whole tile of them.
    ROOM = 2 * TILE
    CHAIN = 0
    WATCH = 1

cdef struct Step:
    void* kernel
    int buffer, copy_from, side


cdef dispatched _copy(int32_t* to, const int32_t* words, Py_ssize_t count) noexcept nogil:
    copy_words(to, words, count)
    return count


@cython.final
cdef class TiledChain:
    """Every lane gets the same samples. `watch` is a kernel that reads them beside the output."""

    cdef list _kernels
    cdef Kernel _watch
    cdef bytearray _step_bytes
    cdef Step* _steps
    cdef Py_ssize_t _step_count, _lanes, _stride
    # False if a kernel is a project's or lacks its side input. Its `process` then checks it.
    cdef bint _unchecked
    cdef int32_t* _tile
    cdef int32_t* _buffers
    cdef int32_t* _lengths
    cdef int32_t* _places
    cdef int64_t _samples
    # For the chain and for the watch: the outputs so far, and those that were not zero.
    cdef int64_t _outputs[2]
    cdef Py_ssize_t _kept[2]
    cdef int64_t[:, :, ::1] _found

    def __cinit__(self, kernels, routes, Py_ssize_t lanes, Kernel watch not None):
        self._kernels, self._watch, self._lanes = list(kernels), watch, lanes
        self._step_count, self._unchecked = len(self._kernels), True
        self._step_bytes = bytearray(self._step_count * sizeof(Step))
        self._steps = <Step*> <char*> self._step_bytes
        strides = dict.fromkeys(range(lanes), 1)
        for i, (kernel, route) in enumerate(zip(self._kernels, routes, strict=True)):
            self._steps[i] = Step(<void*> kernel, route.buffer, route.copy_from, route.side)
            inputs = TILE // strides[route.buffer if route.copy_from < 0 else route.copy_from]
            sides = TILE // strides[route.side] if route.side >= 0 else 0
            if not isinstance(kernel, Kernel) or (<Kernel> kernel).side_length(inputs) > sides:
                self._unchecked = False
            strides[route.buffer] = self._stride = route.stride
        # They live as long as the watch does.
        self._tile, self._places = watch.zeros(TILE), watch.zeros(TILE + 1)
        self._buffers, self._lengths = watch.zeros(len(strides) * TILE), watch.zeros(len(strides))
        self._found = np.empty((2, 2, ROOM), np.int64)

    def process(self, Lane lane not None, bint watched):
        """Give the chain's words that are not zero, and then the watch's.

        Each is two rows: the words' places among all outputs so far, and the words.
        """
        cdef Py_ssize_t count = lane.length, start = 0
        found = self._found.base
        of_chain, of_watch = [found[CHAIN, :, :0]], [found[WATCH, :, :0]]
        while start < count:
            self._kept[CHAIN] = self._kept[WATCH] = 0
            with nogil:
                while start < count and max(self._kept[CHAIN], self._kept[WATCH]) + TILE <= ROOM:
                    self._take_tile(lane, start, min(count - start, <Py_ssize_t> TILE), watched)
                    start += TILE
            of_chain.append(found[CHAIN, :, : self._kept[CHAIN]].copy())
            of_watch.append(found[WATCH, :, : self._kept[WATCH]].copy())
        return np.concatenate(of_chain, axis=1), np.concatenate(of_watch, axis=1)

    cdef int _take_tile(
        self, Lane lane, Py_ssize_t start, Py_ssize_t size, bint watched
    ) except -1 nogil:
        cdef int32_t* samples = self._tile
        cdef Py_ssize_t i, last = self._steps[self._step_count - 1].buffer
        lane.fill(samples, start, size)
        for i in range(self._lanes):
            self._lengths[i] = _copy(self._buffer(i), samples, size)
        for i in range(self._step_count):
            self._run_step(self._steps[i])
        self._samples += size
        self._keep(CHAIN, self._buffer(last), self._lengths[last])
        if self._outputs[CHAIN] != self._samples // self._stride:
            raise ValueError("a stage does not give one output for each `decimation` inputs")
        if watched:
            self._keep(WATCH, samples, self._watch.run(samples, self._buffer(last), size))
        return 0

    cdef int _run_step(self, Step step) except -1 nogil:
        cdef int32_t* block = self._buffer(step.buffer)
        cdef Py_ssize_t size = self._lengths[step.buffer]
        if step.copy_from >= 0:
            size = _copy(block, self._buffer(step.copy_from), self._lengths[step.copy_from])
        if not self._unchecked:
            with gil:
                size = self._process_checked(step, size)
        elif size:
            size = (<Kernel> step.kernel).run(block, self._buffer(max(step.side, 0)), size)
        self._lengths[step.buffer] = size
        return 0

    cdef Py_ssize_t _process_checked(self, Step step, Py_ssize_t size) except -1:
        side = self._view(step.side, self._lengths[step.side]) if step.side >= 0 else None
        return min((<object> step.kernel).process(self._view(step.buffer, size), side), size)

    cdef _view(self, int buffer, Py_ssize_t size):
        return np.asarray(<int32_t[:TILE]> self._buffer(buffer))[:size]

    cdef inline int32_t* _buffer(self, Py_ssize_t number) noexcept nogil:
        return self._buffers + number * TILE

    cdef void _keep(self, int source, const int32_t* output, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t found = list_nonzero(output, count, self._places, source == CHAIN), i
        cdef int64_t* places = &self._found[source, 0, self._kept[source]]
        cdef int64_t* words = &self._found[source, 1, self._kept[source]]
        for i in range(found):
            places[i], words[i] = self._outputs[source] + self._places[i], output[self._places[i]]
        self._outputs[source] += count
        self._kept[source] += found
