/* One bit of a word is never set. To set and to test the others is no bug, though each reads the whole word. */
#include <stdio.h>

#include "support/bugs.h"

struct channel {
  unsigned is_enabled : 1, priority : 3, is_circular : 1, width : 2, reserved : 25;
};

SEPARATE void configure(struct channel *channel, unsigned priority) {
  channel->is_enabled = 1;
  channel->priority = priority;
  channel->width = 2;
#ifdef FIXED
  channel->is_circular = 0;
#endif
}

SEPARATE int start(const struct channel *channel) {
  if (channel->is_enabled) puts("enabled");
  if (channel->priority == 5) puts("high");
  if (channel->is_circular) puts("circular"); /* BUG: uninitialised */
  return 1 << channel->width;
}

int main(void) {
  struct channel channel;
  configure(&channel, 5);
  return start(&channel) != 4;
}
