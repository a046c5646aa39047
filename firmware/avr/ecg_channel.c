#include "ecg_channel.h"

#include "clock.h"
#include "pipeline.h"

#define ADC_SHIFT 6

static uint16_t next_tick;

void ecg_start(void)
{
    next_tick = clock_ticks();
}

/* The watchdog ends a stall long before this could wrap. */
static uint16_t waiting(void)
{
    return clock_ticks() - next_tick;
}

void ecg_poll(void)
{
    while (waiting() >= BLOCK_SAMPLES) {
        for (uint8_t i = 0; i < BLOCK_SAMPLES; i++) {
            samples[i] = adc_code(next_tick + i) << ADC_SHIFT;
        }
        /* Look after the copy: the interrupt may have replaced samples during it. */
        uint16_t behind = waiting();
        if (behind > ADC_SLOTS) {
            uint16_t lost = behind - ADC_SLOTS / 2;
            pipeline_skip(ECG, lost);
            next_tick += lost;
            continue;
        }
        next_tick += BLOCK_SAMPLES;
        uint32_t last_us = adc_time_us(next_tick - 1);
        block_t block = {0, 0, FORMAT(ADC_SHIFT, 2), BLOCK_SAMPLES, last_us};
        pipeline_run(ECG, &block);
    }
}
