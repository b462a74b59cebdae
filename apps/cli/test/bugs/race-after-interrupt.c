/* The other core is interrupted first, and told why afterwards. The interrupt is slow enough for that to work. */
#include "support/cores.h"

SHARED uint32_t reason;
static volatile uint32_t seen, is_done;

void on_notification(void) {
  seen = reason; /* BUG: race */
  is_done = 1;
}

int core0(void) {
  work(200);
#ifndef FIXED
  notify_core1();
#endif
  reason = 7; /* BUG: race */
#ifdef FIXED
  notify_core1();
#endif
  return 0;
}

int core1(void) {
  allow_interrupts();
  while (!is_done) continue;
  return seen != 7;
}
