/* A message's own length field says how much of it is copied. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "support/bugs.h"

enum { MAX_PAYLOAD = 32 };

static const uint8_t received[64] = {40, 1, 2, 3};

SEPARATE unsigned store_payload(uint8_t *payload, const uint8_t *message) {
  unsigned length = message[0];
#ifdef FIXED
  if (length > MAX_PAYLOAD) length = MAX_PAYLOAD;
#endif
  memcpy(payload, message + 1, length); /* BUG: heap-overrun */
  return length;
}

int main(void) {
  uint8_t *payload = malloc(MAX_PAYLOAD);
  return store_payload(payload, received) != MAX_PAYLOAD || payload[2] != 3;
}
