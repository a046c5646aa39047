#include "uart.h"

#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "board.h"
#include "registers.h"

/*
 * Both sizes are powers of two. Heads and tails run freely, and each has only one writer.
 * On a slow link, waiting for room would let the sensor's FIFO fill.
 */
#define OUT_BYTES (BAUD < 115200 ? 128 : 64)
#define IN_BYTES 16
#define LISTENING (_BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0))

static volatile uint8_t out[OUT_BYTES], out_head, out_tail;
static volatile uint8_t in[IN_BYTES], in_head, in_tail;

ISR(USART_UDRE_vect)
{
    uint8_t tail = out_tail;
    if (tail == out_head) {
        UCSR0B = LISTENING;
    } else {
        UDR0 = out[tail % OUT_BYTES];
        out_tail = tail + 1;
    }
}

ISR(USART_RX_vect)
{
    uint8_t byte = UDR0;
    uint8_t head = in_head;
    if ((uint8_t)(head - in_tail) < IN_BYTES) {
        in[head % IN_BYTES] = byte;
        in_head = head + 1;
    }
}

void uart_start(void)
{
    UBRR0H = BAUD_DIVIDER >> 8;
    UBRR0L = BAUD_DIVIDER & 0xFF;
    UCSR0A = _BV(U2X0);
    UCSR0B = LISTENING;
}

void uart_write(uint8_t byte)
{
    uint8_t head = out_head;
    while ((uint8_t)(head - out_tail) == OUT_BYTES) {
        sleep_cpu();
    }
    out[head % OUT_BYTES] = byte;
    out_head = head + 1;
    UCSR0B = LISTENING | _BV(UDRIE0);
}

bool uart_has_byte(void)
{
    return in_head != in_tail;
}

uint8_t uart_read(void)
{
    uint8_t tail = in_tail;
    uint8_t byte = in[tail % IN_BYTES];
    in_tail = tail + 1;
    return byte;
}
