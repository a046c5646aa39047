#include "max3010x.h"

#include <avr/pgmspace.h>
#include <avr/sleep.h>

#include "clock.h"
#include "leds.h"
#include "twi.h"

#define STATUS_REGISTER 0
/* From the write pointer on, both parts have these registers in this order. */
enum { WRITE_POINTER, OVERFLOW_COUNTER, READ_POINTER, FIFO_DATA };
#define DEADLINE_MS 100

static const part_t PARTS[] PROGMEM = PART_TABLE;

part_t part;
sensor_status_t sensor;
/* The enable register, at the last look at the pointers. */
static uint8_t enabled;

static bool wait_for(uint8_t address, uint8_t mask, uint8_t wanted)
{
    uint16_t began = clock_ticks();
    while ((twi_read(address) & mask) != wanted) {
        if (twi_failed || (uint16_t)(clock_ticks() - began) > TICKS_IN_MS(DEADLINE_MS)) {
            return false;
        }
        sleep_cpu();
    }
    return true;
}

/* Wait for the ready flag: the start bit may clear long before the result is in. */
static void measure_temperature(void)
{
    twi_write(part.temperature_start[0], part.temperature_start[1]);
    if (wait_for(part.temperature_ready[0], part.temperature_ready[1], part.temperature_ready[1])) {
        twi_begin_read(part.temperature_register, 2);
        int8_t degrees = twi_next();
        sensor.temperature = degrees * 16 + (twi_next() & 0x0F);
    }
}

static uint8_t configure(void)
{
    if (!part.settings[0]) {
        return RATE_UNSUPPORTED;
    }
    twi_write(part.mode_register, MODE_RESET);
    /* If the bit never clears, the read-back below decides whether the part works. */
    wait_for(part.mode_register, MODE_RESET, 0);
    for (const uint8_t *setting = part.settings; setting[0]; setting += 2) {
        twi_write(setting[0], setting[1]);
    }
    /* The part lowers a rate that its pulse width cannot carry, and says nothing. */
    for (const uint8_t *setting = part.settings; setting[0]; setting += 2) {
        if (twi_read(setting[0]) != setting[1]) {
            return SETTINGS_REFUSED;
        }
    }
    leds_resume();
    measure_temperature();
    return SENSOR_OK;
}

uint8_t sensor_start(void)
{
    /* The parts share an address but not a register map: write nothing before this. */
    uint8_t part_id = twi_read(PART_ID);
    if (twi_failed) {
        return NO_ANSWER;
    }
    sensor.part_id = part_id;
    sensor.temperature = NO_TEMPERATURE;
    for (uint8_t i = 0; i < sizeof PARTS / sizeof *PARTS; i++) {
        memcpy_P(&part, &PARTS[i], sizeof part);
        if (part.part_id == part_id) {
            return configure();
        }
    }
    return UNKNOWN_PART;
}

void sensor_shut_down(void)
{
    twi_write(part.mode_register, MODE_SHUTDOWN);
}

/* In this order one write empties the FIFO, so a pause between the writes leaves no hole in it. */
void sensor_flush(void)
{
    twi_write(part.pointers_register + READ_POINTER, 0);
    twi_write(part.pointers_register + WRITE_POINTER, 0);
    twi_write(part.pointers_register + OVERFLOW_COUNTER, 0);
    twi_read(STATUS_REGISTER);
}

int8_t sensor_waiting(void)
{
    /* One read gives the status, the enables and the pointers. */
    twi_begin_read(STATUS_REGISTER, part.pointers_register + FIFO_DATA);
    uint8_t status = twi_next();
    enabled = 0;
    for (uint8_t address = STATUS_REGISTER + 1; address < part.pointers_register; address++) {
        uint8_t value = twi_next();
        if (address == part.enable_register) {
            enabled = value;
        }
    }
    uint8_t written = twi_next();
    uint8_t lost = twi_next();
    uint8_t count = (written - twi_next()) & (part.depth - 1);
    if (status & STATUS_POWER_READY || !enabled) {
        return SETTINGS_LOST;
    }
    /* Equal pointers mean empty or full; before the first loss only the flag tells which. */
    if (!count && (lost || status & STATUS_ALMOST_FULL)) {
        count = part.depth;
    }
    return count;
}

bool sensor_read(uint8_t count)
{
    twi_begin_read(part.pointers_register + FIFO_DATA, 2 * part.word_bytes * count);
    uint8_t lane = part.first_lane;
    for (uint8_t i = 0; i < 2 * count; i++, lane ^= RED_LANE) {
        __uint24 word = 0;
        for (uint8_t size = part.word_bytes; size; size--) {
            word = word << 8 | twi_next();
        }
        samples[lane + i / 2] = (part.word_bytes == 2 ? word << 2 : word) & 0x3FFFF;
    }
    /* A part that browns out or comes loose during a read gives junk and no bus error. */
    return twi_read(part.enable_register) == enabled && !twi_failed;
}
