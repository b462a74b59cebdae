/*
 * Every core alternates private work with one update of a shared total, in step with the others.
 * Arguments: the number of updates, and the steps of work before each. A step takes twelve instructions at -O2.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static volatile uint32_t *const total = (uint32_t *)0x40000000;
static uint32_t table[256];

static uint32_t work(uint32_t state, int steps) {
  for (int step = 0; step < steps; step++) {
    state = state * 1664525 + 1013904223;
    state ^= table[state >> 24] += state >> 7;
    state += table[state & 0xff];
  }
  return state;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int updates = atoi(argv[1]), steps = atoi(argv[2]);
  uint32_t state = 1;
  for (int update = 0; update < updates; update++) {
    state = work(state, steps);
    state += *total += state;
  }
  printf("%08lx\n", (unsigned long)state);
  return 0;
}
