/* The main loop. The board boots silent, streams on request, and sleeps whenever it can. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "clock.h"
#include "codec.h"
#include "ecg_channel.h"
#include "injection.h"
#include "max3010x.h"
#include "ppg_channel.h"
#include "uart.h"

/* The commands of the original recorder, whose frames are bare samples. */
#define START_BARE '1'
#define STOP_BARE '0'
#define HELLO_HEADER_BYTES 5
#define STATUS_EVERY_TICKS (uint16_t)(1000000 / TICK_US)

enum { IDLE, INJECTING, STREAMING, STREAMING_BARE };

static const __flash char MANIFEST[] = MANIFEST_TEXT;

static uint8_t mode;
static uint16_t status_tick;

static void send_status(void)
{
    frame_begin(STATUS, sizeof sensor + 4);
    frame_put_bytes(&sensor, sizeof sensor);
    frame_put_number(HAS_PPG ? pipeline_index(PPG) : 0, 4);
    frame_end();
    status_tick = clock_ticks();
}

static void send_hello(bool fresh)
{
    frame_begin(HELLO, HELLO_HEADER_BYTES + sizeof MANIFEST - 1);
    frame_put(fresh);
    frame_put_number(clock_us() & CLOCK_MASK, 4);
    for (const __flash char *letter = MANIFEST; *letter; letter++) {
        frame_put(*letter);
    }
    frame_end();
}

static void enter(uint8_t next)
{
    if (HAS_PPG) {
        if (mode >= STREAMING) {
            ppg_stop();
        }
        ppg_start();
    }
    if (HAS_ECG) {
        ecg_start();
    }
    mode = next;
}

/* Say hello and restart the kernels. A stream that is already running keeps its index. */
static void begin(uint8_t next)
{
    bool fresh = next != mode || next == INJECTING;
    pipelines_restart(fresh);
    injection_clear();
    send_hello(fresh);
    if (fresh) {
        enter(next);
        /* Have the first status go out with the first poll. */
        status_tick = clock_ticks() - STATUS_EVERY_TICKS;
    }
}

static void obey(uint8_t byte)
{
    if (byte == START || byte == START_INJECTION) {
        begin(byte == START ? STREAMING : INJECTING);
    } else if (byte == STOP || (byte == STOP_BARE && mode == STREAMING_BARE)) {
        enter(IDLE);
    } else if (byte == TRACE_ON) {
        tracing = true;
    } else if (mode == INJECTING) {
        injection_take(byte);
    } else if (HAS_PPG && byte == START_BARE && mode == IDLE) {
        enter(STREAMING_BARE);
    }
}

static void stream(void)
{
    bool changed = HAS_PPG && ppg_poll(mode == STREAMING_BARE);
    if (mode == STREAMING) {
        if (HAS_ECG) {
            ecg_poll();
        }
        if (changed || (uint16_t)(clock_ticks() - status_tick) >= STATUS_EVERY_TICKS) {
            send_status();
        }
    }
}

__attribute__((OS_main)) int main(void)
{
    wdt_enable(WDTO_2S);
    sensor.state = NO_SENSOR;
    sensor.temperature = NO_TEMPERATURE;
    uart_start();
    clock_start();
    sleep_enable();
    sei();
    uint8_t previous = 0;
    for (;;) {
        wdt_reset();
        uint8_t tick = clock_ticks();
        if (mode >= STREAMING) {
            stream();
        }
        if (uart_has_byte()) {
            /* Obey repeats once: a host that heard nothing during a stall has asked many times. */
            uint8_t byte = uart_read();
            if (byte != previous || mode != STREAMING) {
                obey(byte);
            }
            previous = byte;
            continue;
        }
        previous = 0;
        while (tick == (uint8_t)clock_ticks() && !uart_has_byte()) {
            sleep_cpu();
        }
    }
}
