/* The ATmega8 under the register names of its successors, the ATmega88 and 328P. */
#ifndef REGISTERS_H
#define REGISTERS_H

#include <avr/io.h>

#ifdef __AVR_ATmega8__
#define UDR0 UDR
#define UBRR0H UBRRH
#define UBRR0L UBRRL
#define UCSR0A UCSRA
#define UCSR0B UCSRB
#define U2X0 U2X
#define RXEN0 RXEN
#define TXEN0 TXEN
#define RXCIE0 RXCIE
#define UDRIE0 UDRIE
#define USART_RX_vect USART_RXC_vect
#define TIMSK1 TIMSK
#define TIFR1 TIFR
#endif

#endif
