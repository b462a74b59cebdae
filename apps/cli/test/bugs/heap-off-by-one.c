/* The checksum goes after the payload, where there is no room for it. The allocator's rounding hides that. */
#include <stdint.h>
#include <stdlib.h>

#include "support/bugs.h"

SEPARATE uint8_t *make_frame(unsigned length) {
#ifdef FIXED
  uint8_t *frame = malloc(length + 1);
#else
  uint8_t *frame = malloc(length);
#endif
  uint8_t sum = 0;
  for (unsigned i = 0; i < length; i++) sum += frame[i] = i;
  frame[length] = sum; /* BUG: heap-overrun */
  return frame;
}

int main(void) {
  uint8_t *frame = make_frame(13);
  int last = frame[12];
  free(frame);
  return last != 12;
}
