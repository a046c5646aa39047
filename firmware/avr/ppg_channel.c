#include "ppg_channel.h"

#include "clock.h"
#include "codec.h"
#include "leds.h"
#include "max3010x.h"
#include "twi.h"

#define RETRY_MS 80
#define LONGEST_SILENCE_US 500000L
/* Allow for an oscillator that runs 6 % fast. */
#define SHORTEST_PERIOD_US ((uint16_t)(PPG_PERIOD_US * 94UL / 100))

static uint16_t polled_tick;
static uint8_t wait_ticks;
static bool begun;
/* The moment up to which every sample is accounted for. */
static uint32_t settled_us;

void ppg_start(void)
{
    sensor.state = NO_ANSWER;
    begun = false;
    wait_ticks = 0;
}

void ppg_stop(void)
{
    if (sensor.state == SENSOR_OK) {
        sensor_shut_down();
    }
}

/* The overflow counter saturates, so size a gap by the clock. Do it often, as the clock wraps. */
static void count_lost(uint8_t delivered)
{
    uint32_t now_us = clock_us();
    uint32_t until_us = settled_us;
    uint16_t lost = 0;
    while (begun && (int32_t)(now_us - until_us) > 0) {
        until_us += PPG_PERIOD_US;
        lost++;
    }
    settled_us = begun ? until_us : now_us;
    if (begun) {
        pipeline_skip(PPG, lost > delivered ? lost - delivered : 1);
    }
}

/* Red low, red high, IR low, IR high. */
static void send_bare(uint8_t count)
{
    for (const sample_t *ir = samples; count; count--, ir++) {
        frame_put_number(ir[RED_LANE] >> 2, 2);
        frame_put_number(ir[0] >> 2, 2);
    }
}

/* Say whether an LED current changed. Only the last block ends at the look at the FIFO. */
static bool send_blocks(uint8_t count, uint32_t looked_us, bool overflowed)
{
    bool changed = false;
    block_t block = {samples, RED_LANE, 0, FORMAT(0, 3), 0, looked_us};
    if (part.word_bytes == 2) {
        block.format = FORMAT(2, 2);
    }
    do {
        block.count = BLOCK_SAMPLES < DEEPEST_FIFO && count > BLOCK_SAMPLES ? BLOCK_SAMPLES : count;
        count -= block.count;
        block.flags = overflowed || count ? UNTIMED : 0;
        pipeline_run(PPG, &block);
        changed |= leds_steer();
        block.samples += BLOCK_SAMPLES;
    } while (count);
    return changed;
}

static void connect(void)
{
    sensor.state = twi_recover() ? sensor_start() : BUS_STUCK;
    if (sensor.state == SENSOR_OK) {
        sensor_flush();
    }
    count_lost(0);
    begun |= sensor.state == SENSOR_OK;
}

/* Say whether an LED current changed. */
static bool drain(bool bare)
{
    uint32_t looked_us = clock_us();
    int8_t count = sensor_read();
    if (twi_failed) {
        return false;
    }
    if (count <= 0) {
        /* A part that answers but has stopped sampling needs a reset too. */
        if (count == SETTINGS_LOST || (int32_t)(looked_us - settled_us) > LONGEST_SILENCE_US) {
            connect();
        }
        return false;
    }
    /*
     * Popping clears the overflow counter, so a loss since the pointers were read leaves no trace.
     * Assume one whenever there was time for it.
     */
    uint8_t room = part.depth - count;
    bool overflowed = clock_us() - looked_us >= (uint32_t)room * SHORTEST_PERIOD_US;
    bool changed = false;
    if (bare) {
        send_bare(count);
    } else {
        changed = send_blocks(count, looked_us, overflowed);
    }
    if (overflowed) {
        sensor_flush();
        count_lost(count);
    } else {
        settled_us = looked_us;
    }
    return changed;
}

bool ppg_poll(bool bare)
{
    uint16_t now = clock_ticks();
    if ((uint16_t)(now - polled_tick) < wait_ticks) {
        return false;
    }
    polled_tick = now;
    uint8_t before = sensor.state;
    bool changed = false;
    if (before == SENSOR_OK) {
        changed = drain(bare);
    } else {
        connect();
    }
    if (twi_failed) {
        sensor.state = NO_ANSWER;
    }
    wait_ticks = sensor.state == SENSOR_OK ? part.poll_ticks : TICKS_IN_MS(RETRY_MS);
    return changed || sensor.state != before;
}
