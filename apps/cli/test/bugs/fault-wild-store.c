/* An error code is taken for an index into a table of large entries. */
#include <stdint.h>

#include "support/bugs.h"

enum { NO_CHANNEL = 0x700000 };

static struct { uint32_t is_busy, words[63]; } channels[2];

SEPARATE uint32_t find_channel(void) {
  for (uint32_t i = 0; i < COUNT(channels); i++)
    if (!channels[i].is_busy) return i;
  return NO_CHANNEL;
}

SEPARATE int claim_channel(void) {
  uint32_t channel = find_channel();
#ifdef FIXED
  if (channel == NO_CHANNEL) return 0;
#endif
  channels[channel].is_busy = 1; /* BUG: fault */
  return 1;
}

int main(void) { return claim_channel() + claim_channel() + claim_channel() != 2; }
