/* A slow decoder for the start of the file. Decoding all of it, on one core, would take longer than encoding it. */
#include "jpeg.h"

#define TILES_TO_CHECK 8

/* The mean squared error at a peak signal-to-noise ratio of 30 dB. */
#define WORST_ERROR 65

static uint8_t bytes[4096];
static uint32_t byte_count, position, bits_used;

static uint32_t get_bit(void) {
  if (position >= byte_count) fail(FILE_NAME " ends too soon");
  uint32_t bit = bytes[position] >> (7 - bits_used) & 1;
  if (++bits_used == 8) {
    position += bytes[position] == 0xff ? 2 : 1;
    bits_used = 0;
  }
  return bit;
}

static uint32_t get_symbol(const HuffmanTable *table) {
  const uint8_t *symbols = table->symbols;
  /* How far the bits so far are beyond the first code of their length. */
  uint32_t excess = 0;
  for (int i = 0; i < 16; i++) {
    excess = 2 * excess + get_bit();
    if (excess < table->counts[i]) return symbols[excess];
    excess -= table->counts[i];
    symbols += table->counts[i];
  }
  fail(FILE_NAME " has an unknown code");
}

static int32_t get_value(uint32_t size) {
  int32_t value = 0;
  for (uint32_t i = 0; i < size; i++) value = 2 * value + get_bit();
  return 2 * value < 1 << size ? value + 1 - (1 << size) : value;
}

static void decode_block(int set, int32_t *dc, int32_t block[64]) {
  memset(block, 0, 64 * sizeof *block);
  *dc += get_value(get_symbol(&DC_TABLES[set]));
  block[0] = *dc * (int32_t)quantiser_step(set, 0);
  for (uint32_t i = 1; i < 64; i++) {
    uint32_t symbol = get_symbol(&AC_TABLES[set]);
    if (symbol == END_OF_BLOCK) break;
    i += symbol >> 4;
    if (i >= 64) fail(FILE_NAME " has a block that is too long");
    block[ZIGZAG[i]] = get_value(symbol & 15) * (int32_t)quantiser_step(set, i);
  }
  inverse_dct(block);
}

void check_file(uint32_t header_size, uint32_t width, uint32_t tiles) {
  int file = open_file(FILE_NAME, FILE_READ);
  if (file < 0) fail("cannot read " FILE_NAME);
  byte_count = read_file(file, bytes, sizeof bytes);
  close_file(file);
  position = header_size;

  int32_t dc[COMPONENTS] = {0}, source[COMPONENTS][64], decoded[64];
  Tile tile = {0, 0};
  for (uint32_t done = 0; done < tiles && done < TILES_TO_CHECK; done++, tile = tile_after(tile, width)) {
    draw_tile(tile, source);
    for (int component = 0; component < COMPONENTS; component++) {
      decode_block(tables_of(component), &dc[component], decoded);
      int64_t squares = 0;
      for (int i = 0; i < 64; i++) {
        int32_t error = decoded[i] - source[component][i];
        squares += (int64_t)error * error;
      }
      if (squares > 64 * WORST_ERROR) fail(FILE_NAME " does not look like the picture");
    }
  }
}
