"""Copy and search runs of words at the speed of the vector unit."""

from libc.stdint cimport int32_t, uint64_t

cdef extern from *:
    """
    #include <stdint.h>
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    static inline uint64_t dicrotic_sixteen_zeros(const int32_t* words) {
        const __m128i* at = (const __m128i*) words;
        __m128i bytes = _mm_packs_epi16(
            _mm_packs_epi32(_mm_loadu_si128(at), _mm_loadu_si128(at + 1)),
            _mm_packs_epi32(_mm_loadu_si128(at + 2), _mm_loadu_si128(at + 3)));
        return (uint64_t) _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_setzero_si128()));
    }
    #else
    static inline uint64_t dicrotic_sixteen_zeros(const int32_t* words) {
        unsigned bits = 0, i;
        for (i = 0; i < 16; i++) bits |= (unsigned) (words[i] == 0) << i;
        return bits;
    }
    #endif
    #if defined(__GNUC__) || defined(__clang__)
    #define dicrotic_lowest_bit __builtin_ctzll
    #elif defined(_WIN64)
    #include <intrin.h>
    static inline int dicrotic_lowest_bit(uint64_t bits) {
        unsigned long place;
        _BitScanForward64(&place, bits);
        return (int) place;
    }
    #else
    static inline int dicrotic_lowest_bit(uint64_t bits) {
        int place = 0;
        while (!(bits >> place & 1)) place++;
        return place;
    }
    #endif
    """
    # A bit for each of 16 words, set where the word is zero.
    uint64_t _zeros "dicrotic_sixteen_zeros" (const int32_t* words) noexcept nogil
    int _lowest_bit "dicrotic_lowest_bit" (uint64_t bits) noexcept nogil


cdef inline void copy_words(int32_t* to, const int32_t* words, Py_ssize_t count) noexcept nogil:
    """For a few kilobytes in the cache, glibc's memcpy is several times slower on AMD's Zen."""
    # A store is slow if it crosses a multiple of 32 bytes.
    cdef Py_ssize_t head = min(<Py_ssize_t> ((-<size_t> to) % 32 // 4), count), i
    for i in range(head):
        to[i] = words[i]
    for i in range(head, count):
        to[i] = words[i]


cdef inline Py_ssize_t list_nonzero(
    const int32_t* words, Py_ssize_t count, int32_t* places, int usual
) noexcept nogil:
    """List the places of the words that are not zero, end the list with `count`, and count them.

    `places` needs room for count + 1. Up to `usual` in every 64 words cost no branch.
    """
    cdef Py_ssize_t start = 0, found = 0, i
    cdef uint64_t bits
    while start + 64 <= count:
        bits = ~(
            _zeros(words + start) | _zeros(words + start + 16) << 16
            | _zeros(words + start + 32) << 32 | _zeros(words + start + 48) << 48
        )
        for i in range(usual):
            places[found] = start + _lowest_bit(bits | <uint64_t> 1 << 63)
            found += bits != 0
            bits &= bits - 1
        while bits:
            places[found] = start + _lowest_bit(bits)
            found += 1
            bits &= bits - 1
        start += 64
    for i in range(start, count):
        places[found] = i
        found += words[i] != 0
    places[found] = count
    return found
