#include "pipeline.h"

#include <string.h>

#include "chains.h"
#include "codec.h"

#define BLOCK_HEADER_BYTES 13
#define BLOCK_FIELDS_SENT 3
#define EVENT_BYTES 6
#define TRACE_BYTES 6

typedef struct {
    uint32_t index;
    uint8_t flags;
    digest_t digests[MOST_STAGES];
} pipeline_t;

workspace_t workspace;
uint8_t event_count;
bool tracing;

static pipeline_t pipelines[CHANNEL_COUNT];

static pipeline_t *pipeline_of(uint8_t channel)
{
    return &pipelines[CHANNEL_COUNT > 1 ? channel : 0];
}

void pipelines_restart(bool rewind)
{
    if (rewind) {
        memset(pipelines, 0, sizeof pipelines);
    }
    for (uint8_t i = 0; i < CHANNEL_COUNT; i++) {
        pipelines[i].flags |= RESTARTED;
    }
    tracing = false;
}

void pipeline_skip(uint8_t channel, uint16_t count)
{
    pipeline_of(channel)->index += count;
    pipeline_of(channel)->flags = RESTARTED | AFTER_GAP;
}

uint32_t pipeline_index(uint8_t channel)
{
    return pipeline_of(channel)->index & INDEX_MASK;
}

static void trace(uint8_t channel, uint8_t stage, int32_t output)
{
    frame_begin(TRACE, TRACE_BYTES);
    frame_put(channel);
    frame_put(stage);
    frame_put_number(output, 4);
    frame_end();
}

static void take_output(uint8_t channel, uint8_t stage, uint8_t offset, int32_t output)
{
    digest(&pipeline_of(channel)->digests[stage], output);
    if (output && chain_reports(channel, stage) && event_count < MOST_EVENTS) {
        events[event_count++] = (event_t){stage, offset, output};
    }
    if (tracing) {
        trace(channel, stage, output);
    }
}

/* A kernel's output does not depend on the cut into blocks, so no stage needs a buffer. */
static void run_stages(uint8_t channel, const block_t *block)
{
    int32_t outputs[MOST_STAGES];
    /* A full list takes no events, whose room a quiet block needs. */
    bool overlap = sizeof workspace.quiet_block > sizeof workspace.block;
    event_count = overlap && block->flags & QUIET ? MOST_EVENTS : 0;
    for (uint8_t offset = 0; offset < block->count; offset++) {
        const sample_t *sample = samples + offset;
        uint16_t given = chain_step(channel, sample[0], sample[block->lane_gap], outputs);
        for (uint8_t stage = 0; given; stage++, given >>= 1) {
            if (given & 1) {
                take_output(channel, stage, offset, outputs[stage]);
            }
        }
    }
}

static void send(uint8_t channel, const block_t *block)
{
    uint8_t lanes = channel == PPG ? 2 : 1;
    uint8_t width = block->format & 0xF;
    uint8_t stages = chain_stage_count(channel);
    uint8_t sample_bytes = lanes * width * block->count;
    frame_begin(BLOCK, BLOCK_HEADER_BYTES + sample_bytes + DIGEST_BYTES * stages +
                           EVENT_BYTES * event_count);
    frame_put(channel);
    frame_put_bytes(&block->flags, BLOCK_FIELDS_SENT);
    frame_put(stages);
    frame_put_number(pipeline_index(channel), 4);
    frame_put_number(block->clock_us & CLOCK_MASK, 4);
    for (const sample_t *lane = samples; lanes; lanes--, lane += block->lane_gap) {
        for (uint8_t i = 0; i < block->count; i++) {
            frame_put_number(lane[i] >> (block->format >> 4), width);
        }
    }
    frame_put_bytes(pipeline_of(channel)->digests, DIGEST_BYTES * stages);
    /* Events go out stage by stage. Those of a single stage are in that order already. */
    for (uint8_t stage = 0; stage < (MOST_REPORTING_STAGES > 1 ? stages : 1); stage++) {
        for (uint8_t i = 0; i < event_count; i++) {
            if (MOST_REPORTING_STAGES == 1 || events[i].stage == stage) {
                frame_put(chain_reports(channel, events[i].stage));
                frame_put_bytes(&events[i].offset, EVENT_BYTES - 1);
            }
        }
    }
    frame_end();
}

static void send_digests(uint8_t channel)
{
    uint8_t size = DIGEST_BYTES * chain_stage_count(channel);
    frame_begin(DIGESTS, 1 + size);
    frame_put(channel);
    frame_put_bytes(pipeline_of(channel)->digests, size);
    frame_end();
}

void pipeline_run(uint8_t channel, block_t *block)
{
    pipeline_t *pipeline = pipeline_of(channel);
    if (pipeline->flags & RESTARTED) {
        chain_reset(channel);
        memset(pipeline->digests, 0, sizeof pipeline->digests);
    }
    block->flags |= pipeline->flags;
    pipeline->flags = 0;
    run_stages(channel, block);
    if (block->flags & QUIET) {
        send_digests(channel);
    } else {
        send(channel, block);
    }
    pipeline->index += block->count;
}
