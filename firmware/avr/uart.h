/* The serial port, buffered both ways by interrupts. */
#ifndef UART_H
#define UART_H

#include <stdbool.h>
#include <stdint.h>

void uart_start(void);

/* Sleeps while the buffer is full. */
void uart_write(uint8_t byte);

bool uart_has_byte(void);
uint8_t uart_read(void);

#endif
