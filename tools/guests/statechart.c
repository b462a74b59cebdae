/* One huge function that is all branches: a generated state machine, with a case for each of 512 states. */
#include "guest.h"
#include "unroll.h"

enum { STATE_BITS = 9, EVENTS = 512, PASSES = 16 };

static uint8_t events[EVENTS];
static uint32_t counters[16];

#define COUNTER(n, salt) counters[SCATTER(n, salt, 4)]

/* The last transition leads on to the next state, so that every state can be reached. */
#define STATE(n)                                \
  case n:                                       \
    if (event <= SCATTER(n, 3, 6)) {            \
      COUNTER(n, 5) += event + (n);             \
      state = SCATTER(n, 7, STATE_BITS);        \
    } else if (event == SCATTER(n, 11, 8)) {    \
      output ^= COUNTER(n, 13);                 \
    } else {                                    \
      output += (output >> 5) + event * (n);    \
      state = ((n) + 1) % (1 << STATE_BITS);    \
    }                                           \
    break;

static __attribute__((noinline)) uint32_t react(uint32_t state) {
  uint32_t output = 0;
  for (int index = 0; index < EVENTS; index++) {
    uint32_t event = events[index];
    switch (state) { TIMES_512(STATE, 0) }
  }
  fold(output);
  return state;
}

int main(int argc, char **argv) {
  uint32_t state = 0;
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    for (int index = 0; index < EVENTS; index++) events[index] = random_below(256);
    for (int pass = 0; pass < PASSES; pass++) state = react(state);
  }
  fold_bytes(counters, sizeof counters);
  return report("statechart");
}
