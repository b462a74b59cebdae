/* Gives the unit some operands, and exits with the number of roots that are wrong. */
#include <stdint.h>

#define UNIT ((volatile struct { uint32_t operand, status, root; } *)0x50000000)

enum { BUSY = 1 };
enum { SYS_WRITE0 = 0x04, SYS_EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026 };

static void semihost(int operation, const void *parameter) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "lr", "memory");
}

static int is_right(uint32_t operand) {
  UNIT->operand = operand;
  while (UNIT->status & BUSY) continue;
  uint64_t root = UNIT->root;
  return root * root <= operand && operand < (root + 1) * (root + 1);
}

void run(void) {
  static const uint32_t operands[] = {0, 1, 15, 16, 1000000, 0x80000000, 0xffffffff};
  uint32_t wrong = 0;
  for (unsigned i = 0; i < sizeof operands / sizeof *operands; i++) wrong += !is_right(operands[i]);
  semihost(SYS_WRITE0, wrong ? "some roots are wrong\n" : "all roots are right\n");
  semihost(SYS_EXIT_EXTENDED, (uint32_t[]){APPLICATION_EXIT, wrong});
}

/* The stack starts at the end of the RAM in platform.yaml. */
__attribute__((naked)) void _start(void) { __asm__("mov sp, #0x10000; b run"); }
