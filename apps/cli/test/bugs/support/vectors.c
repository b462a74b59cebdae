/* The start of a program with newlib on a Cortex-M with 256 KiB at 0. It has no handlers, so a fault ends the run. */
extern void _start(void);

static void reset(void) {
#ifdef __ARM_FP
  *(volatile unsigned *)0xe000ed88 |= 0xf << 20;
  __asm__ volatile("dsb; isb");
#endif
  _start();
}

__attribute__((section(".vectors"), used)) static void *const vectors[16] = {(void *)0x40000, reset};
