/* What translated kernels need beyond C99. They also take >> of a negative value to floor. */
#ifndef DICROTIC_SUPPORT_H
#define DICROTIC_SUPPORT_H

#include <stdint.h>

/* An AVR would copy a plain constant table to its RAM. */
#if defined(__FLASH) && !defined(__STRICT_ANSI__)
#define IN_FLASH __flash
#else
#define IN_FLASH
#endif

/* An AVR's loads through a pointer are half as long as those from an address that is known. */
#ifdef __AVR__
#define HIDE_ADDRESS(pointer) __asm__("" : "+r"(pointer))
#else
#define HIDE_ADDRESS(pointer) (void)(pointer)
#endif

/* Python's // and %, which floor where C's truncate. */
#define floor_div dicrotic_floor_div
#define floor_mod dicrotic_floor_mod
int32_t floor_div(int32_t dividend, int32_t divisor);
int32_t floor_mod(int32_t dividend, int32_t divisor);

#endif
