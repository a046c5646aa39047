#include "injection.h"

#include "pipeline.h"

static sample_t value;
static uint8_t value_count;

void injection_clear(void)
{
    value = 0;
    value_count = 0;
}

static void run(uint8_t channel, sample_t mask, uint8_t width)
{
    uint8_t count = channel == PPG ? value_count / 2 : value_count;
    if (count > BLOCK_SAMPLES) {
        count = BLOCK_SAMPLES;
    }
    /* The mask keeps a damaged value inside the kernels' range. */
    for (uint8_t i = 0; i < value_count; i++) {
        samples[i] &= mask;
    }
    injection_clear();
    if (count) {
        block_t block = {channel == PPG ? count : 0, count, FORMAT(0, width), UNTIMED, 0};
        pipeline_run(channel, &block);
    }
}

void injection_take(uint8_t byte)
{
    uint8_t nibble = byte - FIRST_NIBBLE;
    if (nibble < 16) {
        value = value << 4 | nibble;
    } else if (byte == END_OF_VALUE) {
        if (value_count < SHARED_SAMPLES) {
            samples[value_count++] = value;
        }
        value = 0;
    } else if (HAS_ECG && byte == RUN_FIRST_CHANNEL + ECG) {
        run(ECG, 0xFFFF, 2);
    } else if (HAS_PPG && byte == RUN_FIRST_CHANNEL + PPG) {
        run(PPG, 0x3FFFF, 3);
    }
}
