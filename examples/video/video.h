/* README.md describes the format. */
#ifndef VIDEO_H
#define VIDEO_H

#include "parallel.h"

#define SLICE_WIDTH 64
#define SLICE_HEIGHT 16

typedef struct {
  /* From the start of the clip. */
  uint32_t offset;
  /* Of the samples that the encoder expects a decoder to get. */
  uint32_t checksum;
} Slice;

typedef struct {
  uint32_t width, height, frames, quantiser_step;
  Slice slices[];
} Clip;

/*
 * Decodes one of a frame's slices and returns the checksum of its samples. A frame is the planes Y, Cb and Cr, one
 * after the other. The reference is the frame before, or null for an intra frame.
 */
uint32_t decode_slice(const Clip *clip, const Slice *slice, uint32_t index, uint8_t *frame, const uint8_t *reference);

#endif
