/* Follow the kernels' requests for more or less light. */
#ifndef LEDS_H
#define LEDS_H

#include <stdbool.h>

/* After the part was reset: go back to the currents that were last asked for. */
void leds_resume(void);

/* Obey the requests among the last block's events. Say whether a current changed. */
bool leds_steer(void);

#endif
