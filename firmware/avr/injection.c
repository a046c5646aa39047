#include "injection.h"

#include "pipeline.h"

/* The masks keep a damaged value inside the kernels' range. */
#define PPG_MASK 0x3FFFF
#define ECG_MASK 0xFFFF

static sample_t value;
static uint8_t value_count;

void injection_clear(void)
{
    value = 0;
    value_count = 0;
}

static void run(uint8_t channel, bool quietly)
{
    uint8_t length = channel == PPG ? value_count / 2 : value_count;
    for (uint8_t i = 0; HAS_ECG && channel == ECG && i < value_count; i++) {
        samples[i] &= ECG_MASK;
    }
    injection_clear();
    if (!quietly && length > BLOCK_SAMPLES) {
        length = BLOCK_SAMPLES;
    }
    if (length) {
        uint8_t format = FORMAT(0, channel == PPG ? 3 : 2);
        uint8_t flags = quietly ? QUIET : UNTIMED;
        block_t block = {channel == PPG ? length : 0, flags, format, length, 0};
        pipeline_run(channel, &block);
    }
}

static bool runs(uint8_t byte, uint8_t channel)
{
    return byte == RUN_FIRST_CHANNEL + channel || byte == RUN_FIRST_CHANNEL_QUIETLY + channel;
}

void injection_take(uint8_t byte)
{
    uint8_t nibble = byte - FIRST_NIBBLE;
    if (nibble < 16) {
        value = value << 4 | nibble;
    } else if (byte >= END_OF_RISE && byte <= END_OF_FALL) {
        if (value_count < SHARED_SAMPLES) {
            sample_t *next = samples + value_count;
            if (byte != END_OF_VALUE && value_count) {
                value = next[-1] + (byte == END_OF_RISE ? value : -value);
            }
            *next = value & PPG_MASK;
            value_count++;
        }
        value = 0;
    } else if ((HAS_ECG && runs(byte, ECG)) || (HAS_PPG && runs(byte, PPG))) {
        run(HAS_ECG && runs(byte, ECG) ? ECG : PPG, byte >= RUN_FIRST_CHANNEL_QUIETLY);
    }
}
