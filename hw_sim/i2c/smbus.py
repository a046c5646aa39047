"""The bus as desktop drivers see it: `smbus2.SMBus`, and SparkFun's `qwiic_i2c` driver."""

from collections.abc import Iterable
from typing import Self

from .machine import MachineI2C

_LONGEST_BLOCK = 32


class SMBus:
    """The byte, word and block calls of `smbus` and `smbus2`. Words are little-endian."""

    def __init__(self, i2c: MachineI2C) -> None:
        self._i2c = i2c

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """There is nothing to release."""

    def write_quick(self, i2c_addr: int) -> None:
        self._i2c.writeto(i2c_addr, b"")

    def read_byte(self, i2c_addr: int) -> int:
        return self._i2c.readfrom(i2c_addr, 1)[0]

    def write_byte(self, i2c_addr: int, value: int) -> None:
        self.write_i2c_block_data(i2c_addr, value, [])

    def read_byte_data(self, i2c_addr: int, register: int) -> int:
        return self.read_i2c_block_data(i2c_addr, register, 1)[0]

    def write_byte_data(self, i2c_addr: int, register: int, value: int) -> None:
        self.write_i2c_block_data(i2c_addr, register, [value])

    def read_word_data(self, i2c_addr: int, register: int) -> int:
        return int.from_bytes(self.read_i2c_block_data(i2c_addr, register, 2), "little")

    def write_word_data(self, i2c_addr: int, register: int, value: int) -> None:
        self.write_i2c_block_data(i2c_addr, register, [value, value >> 8])

    def read_i2c_block_data(
        self, i2c_addr: int, register: int, length: int = _LONGEST_BLOCK
    ) -> list[int]:
        _check_block(length)
        return list(self._i2c.readfrom_mem(i2c_addr, register, length))

    def write_i2c_block_data(self, i2c_addr: int, register: int, data: Iterable[int]) -> None:
        block = bytes(value & 0xFF for value in data)  # as C's uint8, which drivers rely on
        _check_block(len(block))
        self._i2c.writeto_mem(i2c_addr, register, block)


class QwiicI2C:
    """What a SparkFun Qwiic driver takes as `i2c_driver`, in both of its spellings."""

    def __init__(self, i2c: MachineI2C) -> None:
        smbus = SMBus(i2c)
        self._smbus = smbus
        self.scan = i2c.scan
        self.readByte = self.read_byte = smbus.read_byte_data
        self.readWord = self.read_word = smbus.read_word_data
        self.readBlock = self.read_block = smbus.read_i2c_block_data
        self.writeCommand = self.write_command = smbus.write_byte
        self.writeByte = self.write_byte = smbus.write_byte_data
        self.writeWord = self.write_word = smbus.write_word_data
        self.writeBlock = self.write_block = smbus.write_i2c_block_data

    def ping(self, address: int) -> bool:
        """Whether the address answers."""
        try:
            self._smbus.write_quick(address)
        except OSError:
            return False
        return True

    isDeviceConnected = is_device_connected = ping


def _check_block(length: int) -> None:
    if length > _LONGEST_BLOCK:
        raise ValueError(f"An SMBus block holds {_LONGEST_BLOCK} bytes, not {length}; split it.")
