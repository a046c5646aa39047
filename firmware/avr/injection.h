/* Take samples from the host instead of the sensors. */
#ifndef INJECTION_H
#define INJECTION_H

#include <stdint.h>

/* Drop a half-received block. */
void injection_clear(void);

/* Values come as hexadecimal in the letters a to p, lane after lane; a capital runs them. */
void injection_take(uint8_t byte);

#endif
