/* Huffman coding, and the layout of a baseline JFIF file with no subsampling. */
#include "jpeg.h"

enum { SOF0 = 0xffc0, DHT = 0xffc4, SOI = 0xffd8, EOI = 0xffd9, SOS = 0xffda, DQT = 0xffdb, APP0 = 0xffe0 };

typedef struct {
  uint16_t bits, length;
} Code;

/* By symbol. */
static Code dc_codes[TABLE_SETS][12], ac_codes[TABLE_SETS][256];
static int32_t previous_dc[COMPONENTS];

static int file;
static FileSummary summary;
static uint8_t buffer[4096];
static uint32_t buffered;

/* The bits that do not yet fill a byte are the lowest of this word. */
static uint32_t pending, pending_count;

static void flush(void) {
  if (!write_file(file, buffer, buffered)) fail("cannot write " FILE_NAME);
  for (uint32_t i = 0; i < buffered; i++) summary.checksum = summary.checksum * 31 + buffer[i];
  summary.size += buffered;
  buffered = 0;
}

static void put_byte(uint8_t byte) {
  buffer[buffered++] = byte;
  if (buffered == sizeof buffer) flush();
}

static void put_bytes(const uint8_t *bytes, size_t count) {
  while (count--) put_byte(*bytes++);
}

static void put_pair(uint16_t value) {
  put_byte(value >> 8);
  put_byte(value);
}

static void put_bits(uint32_t bits, uint32_t count) {
  pending = pending << count | bits;
  for (pending_count += count; pending_count >= 8;) {
    pending_count -= 8;
    uint8_t byte = pending >> pending_count;
    put_byte(byte);
    /* Otherwise a decoder would take it for the start of a marker. */
    if (byte == 0xff) put_byte(0);
  }
}

static void start_segment(uint16_t marker, size_t size) {
  put_pair(marker);
  put_pair(2 + size);
}

static void put_segment(uint16_t marker, const uint8_t *bytes, size_t size) {
  start_segment(marker, size);
  put_bytes(bytes, size);
}

/* Writes the table and works out its codes, which count upwards and gain a zero bit with each step in length. */
static void define_codes(uint8_t class_and_set, const HuffmanTable *table, Code *codes) {
  uint32_t total = 0;
  for (uint32_t length = 1, bits = 0; length <= 16; length++, bits *= 2) {
    for (int i = 0; i < table->counts[length - 1]; i++) codes[table->symbols[total++]] = (Code){bits++, length};
  }
  start_segment(DHT, 1 + sizeof table->counts + total);
  put_byte(class_and_set);
  put_bytes(table->counts, sizeof table->counts);
  put_bytes(table->symbols, total);
}

void start_file(uint32_t width, uint32_t height) {
  file = open_file(FILE_NAME, FILE_WRITE);
  if (file < 0) fail("cannot create " FILE_NAME);
  put_pair(SOI);

  /* Version 1.1, square pixels and no thumbnail. */
  static const uint8_t JFIF[] = {'J', 'F', 'I', 'F', 0, 1, 1, 0, 0, 1, 0, 1, 0, 0};
  put_segment(APP0, JFIF, sizeof JFIF);

  for (int set = 0; set < TABLE_SETS; set++) {
    start_segment(DQT, 1 + 64);
    put_byte(set);
    for (int i = 0; i < 64; i++) put_byte(quantiser_step(set, i));
    define_codes(0x00 | set, &DC_TABLES[set], dc_codes[set]);
    define_codes(0x10 | set, &AC_TABLES[set], ac_codes[set]);
  }

  /* Bits a sample and the size; then for each component its number, its blocks in a tile and its quantiser. */
  const uint8_t frame[] = {8, height >> 8, height, width >> 8, width, COMPONENTS, 1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1};
  put_segment(SOF0, frame, sizeof frame);

  /* For each component its number and its Huffman tables; then coefficients 0 to 63, with all their bits. */
  static const uint8_t SCAN[] = {COMPONENTS, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0};
  put_segment(SOS, SCAN, sizeof SCAN);
  summary.header_size = summary.size + buffered;
}

static void put_code(Code code) {
  put_bits(code.bits, code.length);
}

/* A negative value is written in ones' complement, so its first bit is a zero. */
static void put_value(const Code *codes, uint32_t run, int32_t value) {
  uint32_t size = value == 0 ? 0 : 32 - __builtin_clz(magnitude(value));
  put_code(codes[run << 4 | size]);
  put_bits((value < 0 ? value - 1 : value) & ((1 << size) - 1), size);
}

void write_block(int component, const int32_t levels[64]) {
  put_value(dc_codes[tables_of(component)], 0, levels[0] - previous_dc[component]);
  previous_dc[component] = levels[0];

  const Code *codes = ac_codes[tables_of(component)];
  uint32_t run = 0;
  for (int i = 1; i < 64; i++) {
    if (levels[i] == 0) {
      run++;
      continue;
    }
    for (; run >= 16; run -= 16) put_code(codes[SIXTEEN_ZEROS]);
    put_value(codes, run, levels[i]);
    run = 0;
  }
  if (run > 0) put_code(codes[END_OF_BLOCK]);
}

FileSummary finish_file(void) {
  while (pending_count > 0) put_bits(1, 1);
  put_pair(EOI);
  flush();
  if (!close_file(file)) fail("cannot write " FILE_NAME);
  return summary;
}
