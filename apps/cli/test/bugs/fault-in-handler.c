/* An interrupt is allowed before its driver is ready. The handler's assertion is an undefined instruction. */
#include "support/cores.h"

static volatile int is_ready, handled;

void on_notification(void) {
  if (!is_ready) __builtin_trap(); /* BUG: fault */
  handled++;
}

int core0(void) {
  notify_core1();
  return 0;
}

int core1(void) {
#ifndef FIXED
  allow_interrupts();
#endif
  work(2000);
  is_ready = 1;
  allow_interrupts();
  while (!handled) continue;
  return 0;
}
