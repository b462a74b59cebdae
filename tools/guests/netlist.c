/* One huge function with no loop and no call, as a compiler of circuits or block diagrams writes. */
#include "guest.h"
#include "unroll.h"

enum { NET_BITS = 8, INPUTS = 8, CLOCKS = 20 };

static uint32_t nets[1 << NET_BITS];

#define NET(n, salt) nets[SCATTER(n, salt, NET_BITS)]

/* The kind of a cell is a constant, so only one of these lines is compiled for each. */
#define CELL(n)                                                                             \
  switch (SCATTER(n, 3, 2)) {                                                               \
    case 0: NET(n, 5) += (NET(n, 7) & NET(n, 11)) ^ (NET(n, 13) >> 3) ^ carry; break;       \
    case 1: NET(n, 5) ^= NET(n, 7) < NET(n, 11) ? NET(n, 13) : carry + (n); break;          \
    case 2: carry += NET(n, 5) -= NET(n, 7) * (NET(n, 11) | 1) + (carry >> 7); break;       \
    default: if (NET(n, 7) >> 28 == 0) NET(n, 5) += NET(n, 11) ^ carry, NET(n, 13) ^= (n);  \
  }

static __attribute__((noinline)) uint32_t settle(uint32_t carry) {
  TIMES_512(CELL, 0)
  TIMES_512(CELL, 512)
  return carry;
}

int main(int argc, char **argv) {
  for (size_t net = 0; net < COUNT_OF(nets); net++) nets[net] = random_word();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    for (int input = 0; input < INPUTS; input++) nets[input] = random_word();
    for (int clock = 0; clock < CLOCKS; clock++) fold(settle(checksum));
  }
  fold_bytes(nets, sizeof nets);
  return report("netlist");
}
