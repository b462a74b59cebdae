/* What a program with newlib needs to start on a Cortex-M: a vector table, and leave to use floating point. */
#include <stdint.h>

#define CPACR (*(volatile uint32_t *)0xe000ed88)

extern void _start(void);

static void reset(void) {
#ifdef __ARM_FP
  CPACR |= 0xf << 20;
  __asm volatile("dsb; isb");
#endif
  _start();
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = {(void *)0x20400000, reset};
