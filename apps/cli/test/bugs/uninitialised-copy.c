/* An event passes through a queue with a field unset. The copies are no bug, and those of its padding never are. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "support/bugs.h"

struct event {
  uint8_t kind;
  uint32_t time;
  uint8_t is_urgent;
  uint32_t data[3];
  uint16_t source;
};

static struct event queue[4];

SEPARATE void post(int slot, const struct event *event) { queue[slot] = *event; }

SEPARATE void fetch(int slot, struct event *event) { memcpy(event, &queue[slot], sizeof *event); }

SEPARATE void on_button(void) {
  struct event event;
  event.kind = 2;
  event.time = 1000;
  event.source = 7;
#ifdef FIXED
  event.is_urgent = 0;
#endif
  post(1, &event);
}

int main(void) {
  struct event event;
  on_button();
  fetch(1, &event);
  if (event.is_urgent) puts("urgent"); /* BUG: uninitialised */
  return event.kind != 2 || event.source != 7;
}
