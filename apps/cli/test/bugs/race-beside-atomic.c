/* The flag that stops the loop is atomic, and the counter is not. The fences of the flag's load come just before the counter's store. */
#include <stdatomic.h>

#include "support/cores.h"

SHARED atomic_int is_stopped;
#ifdef FIXED
SHARED atomic_uint samples;
#else
SHARED volatile uint32_t samples;
#endif

static int sample_all(void) {
  for (int lap = 0; lap < 20 && !is_stopped; lap++) samples++; /* BUG: race */
  meet();
  return samples != 40;
}

int core0(void) { return sample_all(); }

int core1(void) { return sample_all(); }
