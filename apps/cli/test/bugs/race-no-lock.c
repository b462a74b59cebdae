/* Both cores count packets in one variable. */
#include "support/cores.h"

SHARED spinlock statistics_lock;
SHARED uint32_t packets;

SEPARATE void count_packet(void) {
#ifdef FIXED
  lock(&statistics_lock);
#endif
  packets++; /* BUG: race */
#ifdef FIXED
  unlock(&statistics_lock);
#endif
}

static int receive_all(void) {
  for (int packet = 0; packet < 20; packet++) count_packet();
  meet();
  return packets != 40;
}

int core0(void) { return receive_all(); }

int core1(void) { return receive_all(); }
