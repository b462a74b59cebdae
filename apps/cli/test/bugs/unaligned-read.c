/* A word in a frame follows a header of one byte, and is read through a cast. */
#include <stdint.h>
#include <string.h>

#include "support/bugs.h"

static const uint8_t frame[8] __attribute__((aligned(4))) = {0x7e, 0x78, 0x56, 0x34, 0x12};

SEPARATE uint32_t word_at(const uint8_t *field) {
#ifdef FIXED
  uint32_t word;
  memcpy(&word, field, sizeof word);
  return word;
#else
  return *(const uint32_t *)field; /* BUG: unaligned */
#endif
}

int main(void) { return word_at(frame + 1) != 0x12345678; }
