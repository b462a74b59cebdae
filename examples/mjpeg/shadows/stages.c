#include "stages.h"

#include "dct.h"

enum { END_OF_BLOCK = 0x00, SIXTEEN_ZEROS = 0xf0 };

static void luma_block(const Pixel *row, int8_t *samples) {
  for (int y = 0; y < 8; y++, row += 16) {
    for (int x = 0; x < 8; x++) {
      *samples++ = ((77 * row[x].red + 150 * row[x].green + 29 * row[x].blue + 128) >> 8) - 128;
    }
  }
}

/* Each sample is the mean of four pixels. It is rounded down from a half, so that pure blue or red gives 127. */
static void chroma_block(const Pixel *pixels, int red, int green, int blue, int8_t *samples) {
  for (int y = 0; y < 16; y += 2) {
    for (int x = 0; x < 16; x += 2) {
      const Pixel *p = &pixels[16 * y + x];
      int reds = p[0].red + p[1].red + p[16].red + p[17].red;
      int greens = p[0].green + p[1].green + p[16].green + p[17].green;
      int blues = p[0].blue + p[1].blue + p[16].blue + p[17].blue;
      *samples++ = (red * reds + green * greens + blue * blues + 511) >> 10;
    }
  }
}

void convert_block(const Pixel pixels[256], int block, int8_t samples[64]) {
  if (block < LUMA_BLOCKS) luma_block(&pixels[128 * (block >> 1) + 8 * (block & 1)], samples);
  else if (block == LUMA_BLOCKS) chroma_block(pixels, -43, -85, 128, samples);
  else chroma_block(pixels, 128, -107, -21, samples);
}

void transform_block(const int8_t samples[64], int16_t coefficients[64]) {
  int32_t block[64];
  for (int i = 0; i < 64; i++) block[i] = samples[i];
  forward_dct(block);
  for (int i = 0; i < 64; i++) coefficients[i] = block[i];
}

void quantise_block(const int16_t coefficients[64], int block, const Factors *factors, int16_t levels[64]) {
  const uint16_t *factor = block < LUMA_BLOCKS ? factors->luma : factors->chroma;
  for (int i = 0; i < 64; i++) levels[i] = (coefficients[ZIGZAG[i]] * factor[i] + (1 << 14)) >> 15;
}

static void put_bits(Coder *coder, uint32_t bits, uint32_t count) {
  coder->pending = coder->pending << count | bits;
  coder->pending_count += count;
  while (coder->pending_count >= 8) {
    coder->pending_count -= 8;
    uint8_t byte = coder->pending >> coder->pending_count;
    coder->packet[coder->length++] = byte;
    /* Otherwise a decoder would take it for the start of a marker. */
    if (byte == 0xff) coder->packet[coder->length++] = 0;
  }
}

static void put_code(Coder *coder, Code code) {
  put_bits(coder, code.bits, code.length);
}

/* A negative value is written in ones' complement, so its first bit is a zero. */
static void put_value(Coder *coder, const Code *codes, uint32_t run, int32_t value) {
  uint32_t size = 0;
  for (uint32_t rest = value < 0 ? -value : value; rest != 0; rest >>= 1) size++;
  put_code(coder, codes[run << 4 | size]);
  put_bits(coder, (value < 0 ? value - 1 : value) & ((1 << size) - 1), size);
}

void encode_block(Coder *coder, const Codes *codes, const int16_t levels[64], int block, bool ends_frame) {
  int component = block < LUMA_BLOCKS ? 0 : block - LUMA_BLOCKS + 1;
  const CodeSet *set = component == 0 ? &codes->luma : &codes->chroma;
  coder->length = 0;
  put_value(coder, set->dc, 0, levels[0] - coder->previous_dc[component]);
  coder->previous_dc[component] = levels[0];

  uint32_t run = 0;
  for (int i = 1; i < 64; i++) {
    if (levels[i] == 0) {
      run++;
      continue;
    }
    for (; run >= 16; run -= 16) put_code(coder, set->ac[SIXTEEN_ZEROS]);
    put_value(coder, set->ac, run, levels[i]);
    run = 0;
  }
  if (run > 0) put_code(coder, set->ac[END_OF_BLOCK]);

  if (!ends_frame) return;
  while (coder->pending_count > 0) put_bits(coder, 1, 1);
  for (int i = 0; i < 3; i++) coder->previous_dc[i] = 0;
}
