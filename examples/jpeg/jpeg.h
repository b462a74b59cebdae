/* The parts of the encoder. It works on tiles of 8x8 pixels, and each tile gives one block each of Y, Cb and Cr. */
#ifndef JPEG_H
#define JPEG_H

#include "dct.h"
#include "parallel.h"

#define FILE_NAME "picture.jpg"

enum { Y, CB, CR, COMPONENTS };

/* Y has the tables numbered 0, and the two colour components share those numbered 1. */
#define TABLE_SETS 2
static inline int tables_of(int component) {
  return component != Y;
}

/* A symbol has a run of zeros in its high four bits and a value's size in the low four. These two have no value. */
enum { END_OF_BLOCK = 0x00, SIXTEEN_ZEROS = 0xf0 };

/* As in the file: the number of codes of each length from 1 to 16, and the symbols in the order of their codes. */
typedef struct {
  uint8_t counts[16];
  uint8_t symbols[162];
} HuffmanTable;

/* The top left pixel of a tile. */
typedef struct {
  uint32_t x, y;
} Tile;

static inline Tile tile_after(Tile tile, uint32_t width) {
  return tile.x + 8 < width ? (Tile){tile.x + 8, tile.y} : (Tile){0, tile.y + 8};
}

/* picture.c. The samples are centred on zero. */
void draw_tile(Tile tile, int32_t samples[COMPONENTS][64]);

/* tables.c. Steps, like quantised levels everywhere, are in zigzag order. */
extern const HuffmanTable DC_TABLES[TABLE_SETS], AC_TABLES[TABLE_SETS];
uint32_t quantiser_step(int set, int index);

/* writer.c */
typedef struct {
  uint32_t header_size, size, checksum;
} FileSummary;

void start_file(uint32_t width, uint32_t height);
void write_block(int component, const int32_t levels[64]);
FileSummary finish_file(void);

/* check.c. Decodes the first tiles of the finished file, and fails unless they look like the picture. */
void check_file(uint32_t header_size, uint32_t width, uint32_t tiles);

#endif
