/*
 * The sensor's registers over I2C. Every wait has a deadline.
 *
 * After a failure all transfers do nothing until twi_recover, so a caller checks once, at the end.
 */
#ifndef TWI_H
#define TWI_H

#include <stdbool.h>
#include <stdint.h>

extern bool twi_failed;

/* Clock out a device that holds SDA low. Say whether both lines are now high. */
bool twi_recover(void);

void twi_write(uint8_t address, uint8_t value);
uint8_t twi_read(uint8_t address);

/* Begin to read `size` bytes from a register on. Then take each with twi_next. */
void twi_begin_read(uint8_t address, uint8_t size);
uint8_t twi_next(void);

#endif
