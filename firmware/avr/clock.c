#include "clock.h"

#include <avr/interrupt.h>

#include "board.h"
#include "registers.h"

#define COUNTS_PER_US (F_CPU / 8000000UL)
#define COUNTS_PER_TICK (TICK_US * COUNTS_PER_US)
/* The ADC's clock is 125 kHz. */
#define ADC_PRESCALER (F_CPU == 16000000UL ? 7 : 6)
#define ADC_CONVERT (_BV(ADEN) | _BV(ADSC) | ADC_PRESCALER)

static volatile uint16_t ticks;
static volatile uint32_t last_tick_us;
static volatile uint16_t codes[HAS_ECG ? ADC_SLOTS : 1];

/* Each tick collects the conversion that the tick before it began. */
ISR(TIMER1_COMPA_vect)
{
    if (HAS_ECG) {
        codes[ticks % ADC_SLOTS] = ADC;
        ADCSRA = ADC_CONVERT;
    }
    ticks++;
    last_tick_us += TICK_US;
}

void clock_start(void)
{
    if (HAS_ECG) {
        ADMUX = _BV(REFS0) | ECG_PIN;
        ADCSRA = ADC_CONVERT;
    }
    OCR1A = COUNTS_PER_TICK - 1;
    TCCR1B = _BV(WGM12) | _BV(CS11);
    TIMSK1 = _BV(OCIE1A);
}

uint16_t clock_ticks(void)
{
    cli();
    uint16_t now = ticks;
    sei();
    return now;
}

uint32_t clock_us(void)
{
    cli();
    uint16_t counts = TCNT1;
    uint32_t tick_us = last_tick_us;
    /* The timer may have wrapped since interrupts went off. */
    if (bit_is_set(TIFR1, OCF1A) && counts < COUNTS_PER_TICK / 2) {
        counts += COUNTS_PER_TICK;
    }
    sei();
    return tick_us + counts / COUNTS_PER_US;
}

uint16_t adc_code(uint16_t tick)
{
    return codes[tick % ADC_SLOTS];
}

uint32_t adc_time_us(uint16_t tick)
{
    cli();
    uint16_t age_ticks = ticks - tick;
    uint32_t tick_us = last_tick_us;
    sei();
    return tick_us - (uint32_t)age_ticks * TICK_US;
}
