/* For guests that print what they find in the board's registers. They use newlib, and print through UART 0. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

enum {
  SYSREGS = 0x10000000,
  SIC = 0x10003000,
  VIC = 0x10140000,
  TIMER01 = 0x101e2000,
  TIMER23 = 0x101e3000,
  RTC = 0x101e8000,
  UART0 = 0x101f1000,
  UART1 = 0x101f2000,
  UART2 = 0x101f3000,
  UART3 = 0x10009000,
};

#define SYS_24MHZ REGISTER(SYSREGS + 0x5c)
#define VIC_RAW REGISTER(VIC + 0x08)
#define VIC_ENABLE REGISTER(VIC + 0x10)
#define VIC_DISABLE REGISTER(VIC + 0x14)

static void print(const char *format, ...) {
  char line[200];
  va_list values;
  va_start(values, format);
  vsniprintf(line, sizeof line, format, values);
  va_end(values);
  for (const char *next = line; *next; next++) REGISTER(UART0) = *next;
}

#define SHOW(expression) print("%s = %x\n", #expression, (unsigned)(expression))

static inline void dump(const char *name, uint32_t address, int words) {
  print("%s:", name);
  for (int i = 0; i < words; i++) print(" %x", REGISTER(address + 4 * i));
  print("\n");
}

static inline void spin(uint32_t microseconds) {
  uint32_t start = SYS_24MHZ;
  while (SYS_24MHZ - start < 24 * microseconds) continue;
}

/* It ends on an interrupt even while the CPSR masks that. */
static inline void wait_for_interrupt(void) {
  __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");
}

/*
 * Waits until one source interrupts. The time is in whole units, to the nearest, which hides instruction timing.
 * With -icount sleep=off, QEMU wakes a sleeping processor a whole period late from a timer that repeats: poll those.
 */
static inline uint32_t time_interrupt(int source, uint32_t unit_microseconds, bool asleep) {
  uint32_t start = SYS_24MHZ, unit = 24 * unit_microseconds;
  VIC_ENABLE = 1 << source;
  while (!(VIC_RAW & 1 << source)) {
    if (asleep) wait_for_interrupt();
  }
  VIC_DISABLE = 1 << source;
  return (SYS_24MHZ - start + unit / 2) / unit;
}
