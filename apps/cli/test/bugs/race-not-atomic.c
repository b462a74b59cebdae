/* A count of references is volatile, which does not make it atomic. The cores never meet in it, so the result is right. */
#include <stdatomic.h>

#include "support/cores.h"

#ifdef FIXED
SHARED atomic_uint references = 1;
#else
SHARED volatile unsigned references = 1;
#endif

int core0(void) {
  references += 2; /* BUG: race */
  meet();
  return references != 2;
}

int core1(void) {
  work(500);
  references--; /* BUG: race */
  meet();
  return 0;
}
