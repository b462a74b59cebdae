/* A buffer that has been handed over is filled again before the other core has answered. */
#include "support/cores.h"

SHARED uint32_t block[4];

SEPARATE void fill(uint32_t value) {
  for (unsigned i = 0; i < COUNT(block); i++) block[i] = value + i; /* BUG: race */
}

SEPARATE uint32_t add_up(void) {
  uint32_t sum = 0;
  for (unsigned i = 0; i < COUNT(block); i++) sum += block[i]; /* BUG: race */
  return sum;
}

int core0(void) {
  fill(10);
  send(1);
#ifdef FIXED
  uint32_t sum = receive();
  fill(20);
#else
  work(1000);
  fill(20);
  uint32_t sum = receive();
#endif
  return sum != 46;
}

int core1(void) {
  receive();
  send(add_up());
  return 0;
}
