/* Sleeps through five interrupts of the timer, and prints the cycle at which each has woken it. */
#include <stdint.h>

#define UART (*(volatile uint8_t *)0x10000000)
#define FINISHER (*(volatile uint32_t *)0x100000)
#define TIMER ((volatile uint32_t *)0x50000000)

enum { LOAD, COUNT, CONTROL, STATUS };
enum { PERIOD = 100000, TICKS = 5, EXTERNAL_INTERRUPT = 1 << 11, PASS = 0x5555 };

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  UART = '0' + number % 10;
}

void _start(void) {
  __asm__ volatile("csrs mie, %0" : : "r"(EXTERNAL_INTERRUPT));
  TIMER[LOAD] = PERIOD - 1;
  TIMER[CONTROL] = 1;
  for (int tick = 0; tick < TICKS; tick++) {
    uint32_t cycle;
    __asm__ volatile("wfi; rdcycle %0" : "=r"(cycle));
    TIMER[STATUS] = 1;
    print_number(cycle);
    UART = '\n';
  }
  FINISHER = PASS;
}
