/* The compiler calls these, since the core cannot multiply or divide. They are a tenth of the size of libgcc's. */
#include <stdint.h>

uint64_t __muldi3(uint64_t a, uint64_t b) {
  uint64_t product = 0, small = a < b ? a : b, large = a ^ b ^ small;
  for (; small; small >>= 1, large <<= 1) {
    if (small & 1) product += large;
  }
  return product;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
  uint64_t quotient = 0;
  int steps = 0;
  for (; divisor <= dividend >> 1; steps++) divisor <<= 1;
  for (; steps >= 0; steps--, divisor >>= 1) {
    quotient <<= 1;
    if (divisor > dividend) continue;
    dividend -= divisor;
    quotient++;
  }
  return quotient;
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor) {
  return dividend - __muldi3(__udivdi3(dividend, divisor), divisor);
}
