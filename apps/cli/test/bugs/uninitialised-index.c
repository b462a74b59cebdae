/* A ring's head is never set. The mask keeps the index in range, so nothing ever crashes. */
#include "support/bugs.h"

struct ring {
  unsigned head, tail;
  char bytes[16];
};

SEPARATE void ring_init(struct ring *ring) {
  ring->tail = 0;
#ifdef FIXED
  ring->head = 0;
#endif
}

SEPARATE void ring_put(struct ring *ring, char byte) {
  ring->bytes[ring->head++ % 16] = byte; /* BUG: uninitialised */
}

int main(void) {
  struct ring ring;
  ring_init(&ring);
  ring_put(&ring, 'a');
  return ring.bytes[ring.tail] != 'a';
}
