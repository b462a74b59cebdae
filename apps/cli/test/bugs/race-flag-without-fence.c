/* A volatile flag says that a result is ready. Nothing orders the result before it. */
#include "support/cores.h"

SHARED volatile uint32_t is_ready, result;

int core0(void) {
  result = 42; /* BUG: race */
#ifdef FIXED
  fence();
#endif
  is_ready = 1;
  return 0;
}

int core1(void) {
  while (!is_ready) continue;
#ifdef FIXED
  fence();
#endif
  return result != 42; /* BUG: race */
}
