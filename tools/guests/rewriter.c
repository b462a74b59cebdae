/* Keeps writing new loops over old ones, as a JIT compiler does, and runs each for long enough to become hot. */
#include "guest.h"

enum { SLOTS = 16, STEPS = 12, CALLS = 8, ITERATIONS = 250 };

#define ADD_R0_IMMEDIATE 0xe2800000u
#define EOR_R0_R0_LSR 0xe0200020u
#define SUBS_R1_1 0xe2511001u
#define BNE 0x1a000000u
#define BX_LR 0xe12fff1eu

typedef uint32_t Loop(uint32_t value, uint32_t iterations);

static uint32_t slots[SLOTS][2 * STEPS + 3];

/* Returns what one iteration of the new loop makes of the value. */
static uint32_t write_loop(uint32_t *code, uint32_t value) {
  for (int step = 0; step < STEPS; step++) {
    uint32_t addend = random_below(256), shift = 1 + random_below(31);
    *code++ = ADD_R0_IMMEDIATE | addend;
    *code++ = EOR_R0_R0_LSR | shift << 7;
    value += addend;
    value ^= value >> shift;
  }
  *code++ = SUBS_R1_1;
  *code++ = BNE | (-(2 * STEPS + 3) & 0xffffff);
  *code = BX_LR;
  __asm__ volatile("" : : : "memory");
  return value;
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    uint32_t *code = slots[left % SLOTS];
    uint32_t expected = write_loop(code, checksum);
    Loop *loop = (Loop *)code;
    require(loop(checksum, 1) == expected, "the new code runs, and not the old");
    for (int call = 0; call < CALLS; call++) fold(loop(checksum, ITERATIONS));
  }
  return report("rewriter");
}
