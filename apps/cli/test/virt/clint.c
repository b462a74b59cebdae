#include "board.h"

static volatile unsigned causes, ticks, late;

static __attribute__((interrupt, aligned(4))) void on_trap(void) {
  unsigned cause = READ(mcause) & 15;
  causes = causes << 4 | cause;
  if (cause == 3) MSIP(0) = 0;
  else {
    late |= MTIME - (uint32_t)MTIMECMP(0) > 50;
    MTIMECMP(0) = ++ticks < 3 ? MTIMECMP(0) + 1000 : -1;
  }
}

int main(void) {
  printf("reset: %x %x %x\n", READ(mip), (unsigned)MTIMECMP(0), (unsigned)MSIP(0));
  MTIMECMP(0) = -1;
  MSIP(0) = -1;
  printf("software: %x %x\n", READ(mip), (unsigned)MSIP(0));
  CSR(w, mtvec, on_trap);
  CSR(w, mie, 0x88);
  MTIMECMP(0) = MTIME + 1000;
  while (ticks < 3) {
    WFI();
    CSR(s, mstatus, 8);
    CSR(c, mstatus, 8);
  }
  printf("causes: %x, late %u\n", causes, late);
  WORD(0x200bffc) = 5;
  MTIME = -200;
  unsigned high = READ(timeh), near = READ(time) + 200 < 100;
  MTIMECMP(0) = 6ull << 32;
  unsigned before = READ(mip);
  WFI();
  printf("carry: %u %u %x %x %u\n", high, near, before, READ(mip), (unsigned)WORD(0x200bffc));
  FINISHER = 42 << 16 | 0x3333;
}
