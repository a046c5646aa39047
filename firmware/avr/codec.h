/* Frames go straight to the UART as they are made, so they need no buffer of their own. */
#ifndef CODEC_H
#define CODEC_H

#include <stdint.h>

void frame_begin(uint8_t type, uint16_t payload_bytes);
void frame_put(uint8_t byte);
/* An AVR is little-endian, as the wire is, so numbers go out as they lie in memory. */
void frame_put_bytes(const void *bytes, uint8_t size);
void frame_put_number(uint32_t number, uint8_t size);
void frame_end(void);

typedef struct {
    uint16_t low, high;
} digest_t;

/* Fold a stage's output into its running digest. */
void digest(digest_t *running, int32_t output);

#endif
