/* A reset has an argument, and a ping has none. A compiler may test both members in one load. */
#include <stdint.h>

#include "support/bugs.h"

enum { PING, RESET };
struct message { uint8_t type, argument; uint16_t length; };
static volatile int resets;

SEPARATE void make_message(struct message *message) {
#ifdef FIXED
  message->type = PING;
#else
  message->type = RESET;
#endif
}

SEPARATE int is_full_reset(const struct message *message) { return message->type == RESET && message->argument == 2; } /* BUG: uninitialised */

int main(void) {
  struct message message;
  make_message(&message);
  for (int left = is_full_reset(&message); left > 0; left--) resets++; /* BUG: uninitialised */
  return resets;
}
