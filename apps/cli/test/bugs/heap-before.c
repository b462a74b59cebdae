/* The first sample is compared with the one before it. */
#include <stdlib.h>

#include "support/bugs.h"

SEPARATE int difference_at(const int *samples, int at) {
  return samples[at] - samples[at - 1]; /* BUG: heap-overrun */
}

int main(void) {
  int *samples = malloc(8 * sizeof *samples), rise = 0;
  for (int i = 0; i < 8; i++) samples[i] = 3 * i;
#ifdef FIXED
  for (int i = 1; i < 8; i++) rise += difference_at(samples, i);
#else
  for (int i = 0; i < 8; i++) rise += difference_at(samples, i);
#endif
  free(samples);
  return rise != 21;
}
