"""Mirrors of the frame check and the stage digest."""

from libc.stdint cimport int32_t, uint32_t

cdef uint32_t[256] _TABLE


cdef void _tabulate() noexcept:
    # Held in the top 24 bits, so that the shifts drop the old byte by themselves.
    cdef uint32_t byte, crc
    for byte in range(256):
        crc = byte << 24
        for _ in range(8):
            crc = (crc << 1) ^ (0x864CFB00U if crc >> 31 else 0U)
        _TABLE[byte] = crc


_tabulate()


def crc24(const unsigned char[::1] data not None):
    """Give the CRC-24/OpenPGP of some bytes."""
    cdef uint32_t crc = 0xB704CE00U
    cdef Py_ssize_t i
    for i in range(data.shape[0]):
        crc = (crc << 8) ^ _TABLE[(crc >> 24) ^ data[i]]
    return crc >> 8


def digest(uint32_t running, const int32_t[::1] block not None):
    """Continue a stage's digest over more outputs."""
    cdef Py_ssize_t i
    cdef uint32_t product
    for i in range(block.shape[0]):
        running ^= <uint32_t>block[i]
        product = 10125U * (running & 0xFFFFU) + 1U
        running = (running ^ (product << 8)) >> 16
        running = running << 16 | (product ^ (13547U * running >> 8)) & 0xFFFFU
    return running


def digest_version_1(int32_t running, const int32_t[::1] block not None):
    """Continue the 24-bit digest of version 1 frames, which cannot tell x from ~x."""
    cdef Py_ssize_t i
    cdef int32_t mixed
    running &= 0xFFFFFF
    for i in range(block.shape[0]):
        mixed = block[i] ^ (61 * running)
        running = (mixed ^ (mixed >> 24)) & 0xFFFFFF
    return running
