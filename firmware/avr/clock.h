/* One timer keeps the time, paces the ADC and wakes the CPU, every TICK_US. */
#ifndef CLOCK_H
#define CLOCK_H

#include <stdint.h>

#define TICKS_IN_MS(ms) ((uint16_t)((ms) * 1000UL / TICK_US + 1))

/* A power of two. */
#define ADC_SLOTS 64

void clock_start(void);
uint16_t clock_ticks(void);
uint32_t clock_us(void);

/* The code that a tick stored, which lasts ADC_SLOTS ticks, and when it was taken. */
uint16_t adc_code(uint16_t tick);
uint32_t adc_time_us(uint16_t tick);

#endif
