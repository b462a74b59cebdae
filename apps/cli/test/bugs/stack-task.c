/* A task's stack was sized in words, and is declared in bytes. */
#include <stdint.h>

#include "support/bugs.h"
#include "support/task.h"

enum { STACK_WORDS = 256, SAMPLES = 96 };

#ifdef FIXED
static uint32_t filter_stack[STACK_WORDS] __attribute__((aligned(16)));
#else
static uint8_t filter_stack[STACK_WORDS] __attribute__((aligned(16)));
#endif
static int mean;

SEPARATE int average(void) { /* BUG: stack-overflow */
  volatile int samples[SAMPLES];
  for (int i = 0; i < SAMPLES; i++) samples[i] = 2 * i; /* BUG: stack-overflow */
  int sum = 0;
  for (int i = 0; i < SAMPLES; i++) sum += samples[i];
  return sum / SAMPLES;
}

static void filter_task(void) { mean = average(); }

int main(void) {
  run_on_stack(filter_task, filter_stack + COUNT(filter_stack));
  return mean != SAMPLES - 1;
}
