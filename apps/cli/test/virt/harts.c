/* Every hart starts here. The first wakes each other in turn, all count, and the last ends the run while the rest sleep. */
#include "board.h"

static volatile unsigned done, count;

static void print(unsigned value) {
  for (int shift = 28; shift >= 0; shift -= 4) UART(RBR) = "0123456789abcdef"[value >> shift & 15];
  UART(RBR) = '\n';
}

static __attribute__((used)) void start(unsigned hart, const uint32_t *tree, const uint32_t *record) {
  CSR(w, mie, 0x88);
  MTIMECMP(hart) = -1;
  while (hart > 0 && !(READ(mip) & 8)) WFI();
  MSIP(hart) = 0;
  print(hart << 16 | READ(mhartid));
  if (hart == 0) print((uint32_t)tree), print(*tree), print(record[0]), print(record[1]);
  if (hart + 1 < HARTS) MSIP(hart + 1) = 1;
  MTIMECMP(hart) = READ(time) + 200;
  while (!(READ(mip) & 0x80)) WFI();
  MTIMECMP(hart) = -1;
  for (int round = 0; round < 200; round++)
    for (unsigned seen = count; !__sync_bool_compare_and_swap(&count, seen, seen + 1);) seen = count;
  if (__sync_add_and_fetch(&done, 1) == HARTS) {
    print(count);
    FINISHER = 9 << 16 | 0x3333;
  }
  for (;;) WFI();
}

__asm__(".section .boot, \"ax\"; .global _start; _start: li sp, 0x80100000; slli t0, a0, 12; add sp, sp, t0; j start; .text");
