/* The pool is empty, and nobody looks. The address is the member's offset, and not 0. */
#include <stddef.h>
#include <stdint.h>

#include "support/bugs.h"

struct packet {
  uint8_t payload[64];
  uint32_t length;
};

static struct packet pool[2];
static unsigned used, dropped;

SEPARATE struct packet *take_packet(void) { return used < COUNT(pool) ? &pool[used++] : NULL; }

SEPARATE void on_frame(uint32_t length) {
  struct packet *packet = take_packet();
#ifdef FIXED
  if (packet == NULL) {
    dropped++;
    return;
  }
#endif
  packet->length = length; /* BUG: null */
}

int main(void) {
  for (int frame = 0; frame < 3; frame++) on_frame(10 + frame);
  return dropped != 1 || pool[1].length != 11;
}
