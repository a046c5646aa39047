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

/* Say whether an LED current changed. */
static bool send_block(uint8_t count, uint32_t looked_us, bool timed)
{
    uint8_t format = part.word_bytes == 2 ? FORMAT(2, 2) : FORMAT(0, 3);
    block_t block = {RED_LANE, timed ? 0 : UNTIMED, format, count, looked_us};
    pipeline_run(PPG, &block);
    return leds_steer();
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

/* Read a block at a time, as RAM has no room for a whole FIFO. Say whether an LED changed. */
static bool drain(bool bare)
{
    uint32_t looked_us = clock_us();
    int8_t left = sensor_waiting();
    if (twi_failed) {
        return false;
    }
    if (left <= 0) {
        /* A part that answers but has stopped sampling needs a reset too. */
        if (left == SETTINGS_LOST || (int32_t)(looked_us - settled_us) > LONGEST_SILENCE_US) {
            connect();
        }
        return false;
    }
    bool changed = false, overflowed = false;
    uint8_t count;
    for (;;) {
        count = BLOCK_SAMPLES < DEEPEST_FIFO && left > BLOCK_SAMPLES ? BLOCK_SAMPLES : left;
        if (!sensor_read(count)) {
            if (!twi_failed) {
                connect();
            }
            return changed;
        }
        /*
         * Popping clears the overflow counter, so a loss since the pointers were read leaves no
         * trace. Assume one whenever there was time for it.
         */
        uint8_t room = part.depth - left;
        overflowed = clock_us() - looked_us >= (uint32_t)room * SHORTEST_PERIOD_US || overflowed;
        left -= count;
        if (bare) {
            send_bare(count);
        } else {
            /* Only the last block ends at the look at the FIFO. */
            changed |= send_block(count, looked_us, !overflowed && !left);
        }
        if (BLOCK_SAMPLES >= DEEPEST_FIFO || !left) {
            break;
        }
        settled_us += (uint32_t)BLOCK_SAMPLES * PPG_PERIOD_US;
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
