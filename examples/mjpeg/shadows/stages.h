/* What the encoder does to a block of 8x8 samples. application/stages.ts does the same, bit for bit. */
#ifndef STAGES_H
#define STAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A macroblock of 16x16 pixels gives four blocks of luminance, then one of each colour difference. */
enum { BLOCKS = 6, LUMA_BLOCKS = 4 };

/* A level takes at most 27 bits, and stuffing can double that. */
enum { MAX_PACKET = 512 };

typedef struct {
  uint8_t red, green, blue, unused;
} Pixel;

/* The reciprocals of the quantiser's steps, with 15 bits of fraction, in zigzag order. */
typedef struct {
  uint16_t luma[64], chroma[64];
} Factors;

typedef struct {
  uint16_t bits, length;
} Code;

/* By symbol. */
typedef struct {
  Code dc[256], ac[256];
} CodeSet;

typedef struct {
  CodeSet luma, chroma;
} Codes;

/* It starts as zero. The bits that do not fill a byte are the lowest of `pending`, and go into the next packet. */
typedef struct {
  int32_t previous_dc[3];
  uint32_t pending, pending_count;
  size_t length;
  uint8_t packet[MAX_PACKET];
} Coder;

void convert_block(const Pixel pixels[256], int block, int8_t samples[64]);
void transform_block(const int8_t samples[64], int16_t coefficients[64]);
void quantise_block(const int16_t coefficients[64], int block, const Factors *factors, int16_t levels[64]);
void encode_block(Coder *coder, const Codes *codes, const int16_t levels[64], int block, bool ends_frame);

#endif
