/* The transmit path has been copied from the receive path, and still takes a lock of its own for the common pool. */
#include "support/cores.h"

SHARED spinlock pool_lock, transmit_lock;
SHARED uint32_t free_buffers = 10;

int core0(void) {
  lock(&pool_lock);
  free_buffers -= 3; /* BUG: race */
  unlock(&pool_lock);
  meet();
  return free_buffers != 8;
}

int core1(void) {
#ifdef FIXED
  spinlock *guard = &pool_lock;
#else
  spinlock *guard = &transmit_lock;
#endif
  work(300);
  lock(guard);
  free_buffers += 1; /* BUG: race */
  unlock(guard);
  meet();
  return 0;
}
