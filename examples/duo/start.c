/* The vector table and start-up of both cores. Their programs have no static variables. */
#include "chip.h"

void on_reset(void) {
#ifdef __ARM_FP
  *(volatile uint32_t *)0xe000ed88 = 0xf << 20;
#endif
  const uint32_t reason[] = {0x20026, main()};
  __asm__ volatile("mov r1, %0; movs r0, #0x20; bkpt 0xab" : : "r"(reason), "m"(reason) : "r0", "r1");
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t stack;
  void (*reset)(void);
} vectors = {0x20001000, on_reset};
