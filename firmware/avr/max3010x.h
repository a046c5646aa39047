/* Driver for the MAX30100 and MAX30102, chosen by part ID. Bus errors show in `twi_failed`. */
#ifndef MAX3010X_H
#define MAX3010X_H

#include <stdbool.h>
#include <stdint.h>

#include "pipeline.h"

/* A part as firmware/drivers/parts.py describes it, set up for the profile. */
typedef struct {
    uint8_t part_id;
    uint8_t depth;
    uint8_t word_bytes;
    /* Where the FIFO's first word goes in `samples`. */
    uint8_t first_lane;
    uint8_t poll_ticks;
    uint8_t enable_register;
    uint8_t pointers_register;
    uint8_t mode_register;
    uint8_t led_register;
    uint8_t temperature_start[2];
    uint8_t temperature_ready[2];
    uint8_t temperature_register;
    /* The profile's IR and red currents as this part can give them, in steps of 0.2 mA. */
    uint8_t currents[2];
    /* Registers and values in writing order, up to a 0; none if the rate is out of reach. */
    uint8_t settings[2 * MOST_SETTINGS + 1];
} part_t;

/* The start of a status frame. */
typedef struct {
    uint8_t state;
    uint8_t part_id;
    uint8_t currents[2];
    int16_t temperature;
} sensor_status_t;

extern part_t part;
extern sensor_status_t sensor;

/* The IR lane starts `samples`, and the red lane lies this far on. */
#define RED_LANE BLOCK_SAMPLES

/* What sensor_waiting gives when the part has lost its settings, and with them its samples. */
#define SETTINGS_LOST (-1)

/* Identify, reset and configure the part. Give SENSOR_OK or what is wrong. */
uint8_t sensor_start(void);
void sensor_shut_down(void);

/* Empty the FIFO, then clear the flags that spoke of its old contents. */
void sensor_flush(void);

/* Give the count of samples in the FIFO, or SETTINGS_LOST. */
int8_t sensor_waiting(void);

/* Move up to BLOCK_SAMPLES into `samples`, as 18 bits left-justified. Say whether they are sound. */
bool sensor_read(uint8_t count);

#endif
