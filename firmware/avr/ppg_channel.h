/* From the pulse sensor to the PPG pipeline. Any failure ends in a marked gap and a fresh start. */
#ifndef PPG_CHANNEL_H
#define PPG_CHANNEL_H

#include <stdbool.h>

void ppg_start(void);

/* Put the LEDs out. */
void ppg_stop(void);

/*
 * Drain the sensor if it is time to, or try to bring it back. Say whether its status changed.
 * With `bare`, samples go out as the original recorder sent them, and no kernel runs.
 */
bool ppg_poll(bool bare);

#endif
