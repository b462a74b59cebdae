/* Stands in for a camera: waves of colour, with a grid of discs that have fine stripes and sharp edges. */
#include "jpeg.h"

typedef struct {
  int32_t red, green, blue;
} Colour;

/* Rises from 0 to 255 and falls again, once in 512 steps. */
static inline int32_t wave(uint32_t phase) {
  return (phase & 256 ? ~phase : phase) & 255;
}

static inline Colour colour_at(uint32_t x, uint32_t y) {
  Colour colour = {wave(2 * x + y), wave(3 * y + 128), wave(x - 2 * y)};
  int32_t dx = x % 64 - 32, dy = y % 64 - 32;
  if (dx * dx + dy * dy >= 24 * 24) return colour;
  int32_t light = wave(40 * x + 24 * y) / 2;
  return (Colour){colour.red / 2 + light, colour.green / 2 + light, colour.blue / 2 + light};
}

/* The weights are JFIF's, with 16 bits of fraction. */
void draw_tile(Tile tile, int32_t samples[COMPONENTS][64]) {
  for (uint32_t i = 0; i < 64; i++) {
    Colour colour = colour_at(tile.x + i % 8, tile.y + i / 8);
    int32_t luma = (19595 * colour.red + 38470 * colour.green + 7471 * colour.blue + 32768) >> 16;
    samples[Y][i] = luma - 128;
    samples[CB][i] = (36984 * (colour.blue - luma) + 32768) >> 16;
    samples[CR][i] = (46745 * (colour.red - luma) + 32768) >> 16;
  }
}
