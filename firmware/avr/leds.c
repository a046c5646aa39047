#include "leds.h"

#include "chains.h"
#include "max3010x.h"
#include "twi.h"

enum { IR, RED };
/* A request is a factor in sixteenths for each LED. */
#define PROFILE_CURRENT 0
#define KEEP_CURRENT 16

/* The MAX30100 has a register for both LEDs and few steps. The MAX30102's codes are currents. */
static const __flash uint8_t COARSE_STEPS[] = COARSE_CURRENTS;

static bool is_coarse(void)
{
    return part.part_id == COARSE_PART_ID;
}

static uint8_t top_code(void)
{
    return is_coarse() ? sizeof COARSE_STEPS - 1 : 0xFF;
}

static uint8_t current_of(uint8_t code)
{
    return is_coarse() ? COARSE_STEPS[code] : code;
}

static uint8_t nearest_code(uint16_t current)
{
    uint8_t code = 0;
    while (code < top_code() && 2 * current > (uint16_t)current_of(code) + current_of(code + 1)) {
        code++;
    }
    return code;
}

static void write_currents(void)
{
    uint8_t codes[2];
    for (uint8_t led = IR; led <= RED; led++) {
        codes[led] = nearest_code(sensor.currents[led]);
        sensor.currents[led] = current_of(codes[led]);
    }
    uint8_t first = codes[SWAP_LEDS ? IR : RED];
    uint8_t second = codes[SWAP_LEDS ? RED : IR];
    if (is_coarse()) {
        twi_write(part.led_register, first << 4 | second);
    } else {
        twi_write(part.led_register, first);
        twi_write(part.led_register + 1, second);
    }
}

/* Multiply a current, by one step at least. */
static uint8_t scaled(uint8_t led, uint8_t sixteenths)
{
    uint8_t current = sensor.currents[led];
    if (sixteenths == PROFILE_CURRENT || sixteenths == KEEP_CURRENT) {
        return sixteenths ? current : part.currents[led];
    }
    int16_t now = nearest_code(current);
    int16_t code = nearest_code((uint16_t)current * sixteenths >> 4);
    if (code == now) {
        code += sixteenths > KEEP_CURRENT ? 1 : -1;
    }
    return current_of(code < 1 ? 1 : code > top_code() ? top_code() : code);
}

void leds_resume(void)
{
    if (STEERS_LEDS && sensor.currents[IR]) {
        write_currents();
    } else {
        sensor.currents[IR] = part.currents[IR];
        sensor.currents[RED] = part.currents[RED];
    }
}

bool leds_steer(void)
{
    bool changed = false;
    for (uint8_t i = 0; STEERS_LEDS && i < event_count; i++) {
        uint8_t kind = chain_reports(PPG, events[i].stage);
        for (uint8_t led = IR; kind == EVENT_LED_CURRENT && led <= RED; led++) {
            uint8_t current = scaled(led, events[i].word >> 8 * led);
            changed |= current != sensor.currents[led];
            sensor.currents[led] = current;
        }
    }
    if (changed) {
        write_currents();
    }
    return changed;
}
