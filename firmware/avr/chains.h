/* The translated chains, by channel number. One that the profile lacks compiles to nothing. */
#ifndef CHAINS_H
#define CHAINS_H

#include <stdint.h>

void chain_reset(uint8_t channel);
/* Take a sample of each lane. The result has a bit for each stage that gave an output. */
uint16_t chain_step(uint8_t channel, int32_t first, int32_t second, int32_t *outputs);
uint8_t chain_stage_count(uint8_t channel);
/* The kind of event that a stage reports, or 0. */
uint8_t chain_reports(uint8_t channel, uint8_t stage);

#endif
