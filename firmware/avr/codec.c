#include "codec.h"

#include "board.h"
#include "uart.h"

#define CRC_START 0xB704CEUL
#define CRC_POLYNOMIAL 0x864CFBUL

static __uint24 crc;
static uint16_t sequence;

void frame_begin(uint8_t type, uint16_t payload_bytes)
{
    uart_write(SYNC_FIRST);
    uart_write(SYNC_SECOND);
    crc = CRC_START;
    type |= VERSION << 4;
    uint16_t number = sequence++;
    frame_put(type);
    frame_put(payload_bytes);
    frame_put(payload_bytes >> 8);
    frame_put(number);
    frame_put(number >> 8);
    frame_put(~(type + payload_bytes + (payload_bytes >> 8) + number + (number >> 8)));
}

void frame_put(uint8_t byte)
{
    __uint24 sum = crc ^ (__uint24)byte << 16;
    for (uint8_t bits = 8; bits; bits--) {
        uint8_t top = sum >> 16;
        sum <<= 1;
        if (top & 0x80) {
            sum ^= CRC_POLYNOMIAL;
        }
    }
    crc = sum;
    uart_write(byte);
}

void frame_put_bytes(const void *bytes, uint8_t size)
{
    for (const uint8_t *byte = bytes; size; size--) {
        frame_put(*byte++);
    }
}

void frame_put_number(uint32_t number, uint8_t size)
{
    for (; size; size--) {
        frame_put(number);
        number >>= 8;
    }
}

void frame_end(void)
{
    frame_put_number(crc, CRC_BYTES);
}

void digest(digest_t *running, int32_t output)
{
    uint32_t product = (uint32_t)(uint16_t)(running->low ^ output) * 10125U + 1;
    uint16_t high = running->high ^ output >> 16 ^ product >> 8;
    running->high = high;
    running->low = product ^ (uint32_t)high * 13547U >> 8;
}
