/* Run one channel's chain over a block of samples, and send the block as a frame. */
#ifndef PIPELINE_H
#define PIPELINE_H

#include <stdbool.h>
#include <stdint.h>

#include "board.h"

typedef __uint24 sample_t;

/* Samples go out over 2**shift, in `width` bytes. */
#define FORMAT(shift, width) ((shift) << 4 | (width))

/* A flag that is never sent: the block may be of any length, and only its digests go out. */
#define QUIET 0x80

/* A block at the start of `samples`. */
typedef struct {
    /* How far a second lane lies after the first. */
    uint8_t lane_gap;
    /* The next three are in a frame's order. To UNTIMED or QUIET, running adds its own flags. */
    uint8_t flags;
    uint8_t format;
    uint8_t count;
    uint32_t clock_us;
} block_t;

typedef struct {
    uint8_t stage;
    uint8_t offset;
    int32_t word;
} event_t;

/* Only one block is in hand at a time, so the channels share these. */
typedef union {
    struct {
        sample_t block[BLOCK_SAMPLES * (HAS_PPG ? 2 : 1)];
        event_t reported[MOST_EVENTS];
    };
    /* A quiet block is longer, and has no events. */
    sample_t quiet_block[SHARED_SAMPLES];
} workspace_t;

extern workspace_t workspace;
#define samples (workspace.quiet_block)
#define events (workspace.reported)
extern uint8_t event_count;
extern bool tracing;

/* Have every kernel start afresh with the next block; with `rewind`, count from 0 again. */
void pipelines_restart(bool rewind);

/* Mark a gap of about `count` lost samples. */
void pipeline_skip(uint8_t channel, uint16_t count);
uint32_t pipeline_index(uint8_t channel);

/* Process and send up to BLOCK_SAMPLES samples. */
void pipeline_run(uint8_t channel, block_t *block);

#endif
