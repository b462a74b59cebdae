/* The writer of a time in two words takes the lock. The reader thinks that it need not. */
#include "support/cores.h"

SHARED spinlock clock_lock;
SHARED uint64_t uptime = 0xfffffffe;

SEPARATE uint64_t read_uptime(void) {
#ifdef FIXED
  lock(&clock_lock);
#endif
  uint64_t now = uptime; /* BUG: race */
#ifdef FIXED
  unlock(&clock_lock);
#endif
  return now;
}

int core0(void) {
  for (int tick = 0; tick < 4; tick++) {
    lock(&clock_lock);
    uptime++; /* BUG: race */
    unlock(&clock_lock);
    work(50);
  }
  return 0;
}

int core1(void) {
  work(100);
  return read_uptime() - 0xfffffffe > 4;
}
