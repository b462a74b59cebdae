/* A slot of the log is claimed under the lock, and filled after it. */
#include "support/cores.h"

SHARED spinlock log_lock;
SHARED uint32_t length, entries[4];

int core0(void) {
  lock(&log_lock);
  uint32_t slot = length++;
#ifndef FIXED
  unlock(&log_lock);
#endif
  entries[slot] = 42; /* BUG: race */
#ifdef FIXED
  unlock(&log_lock);
#endif
  return 0;
}

int core1(void) {
  uint32_t count = 0, last = 0;
  while (count == 0) {
    work(300);
    lock(&log_lock);
    count = length;
    if (count > 0) last = entries[count - 1]; /* BUG: race */
    unlock(&log_lock);
  }
  return last != 42;
}
