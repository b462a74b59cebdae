/*
 * Four cores work through jobs of uneven length, and each mails its result to the next. A shared timer interrupts the
 * first at 1 kHz, and that passes the tick on to the others. Argument: the jobs of each core.
 * A job takes about 50,000 cycles, so at 200 MHz a core has some 5,000 interrupts a second.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define REGISTERS(address) ((volatile uint32_t *)(address))
#define VIC REGISTERS(0x10140000)
#define TIMER REGISTERS(0x50001000)
#define BOX(core) REGISTERS(0x50000000 + 0x20 * (core))

enum { CORES = 4, TABLE_WORDS = 4096 };
enum { VIC_STATUS = 0, VIC_ENABLE = 4, TIMER_LOAD = 0, TIMER_CONTROL = 2, TIMER_CLEAR = 3 };
enum { BOX_DATA = 0, BOX_ENABLE = 4 };
enum { MAIL = 1, TICK = 2 };

static uint32_t core, table[TABLE_WORDS];
static volatile uint32_t received, interrupts;

__attribute__((interrupt("IRQ"))) static void on_irq(void) {
  uint32_t sources = VIC[VIC_STATUS];
  if (sources & MAIL) received += BOX(core)[BOX_DATA];
  if (sources & TICK) {
    TIMER[TIMER_CLEAR] = 1;
    for (uint32_t other = 1; other < CORES; other++) BOX(other)[BOX_DATA] = interrupts;
  }
  interrupts++;
}

__attribute__((noinline)) static void set_up(void) {
  __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(core));
  /* The IRQ vector is `ldr pc, [pc, #-4]`, and that mode's stack lies below the program. */
  __asm__ volatile("str %1, [%0]; str %2, [%0, #4]" : : "r"(0x18), "r"(0xe51ff004), "r"(on_irq) : "memory");
  __asm__ volatile("msr cpsr_c, #0xd2; mov sp, #0x4000; msr cpsr_c, #0x53" : : : "memory");
  VIC[VIC_ENABLE] = MAIL | TICK;
  BOX(core)[BOX_ENABLE] = 1;
  if (core > 0) return;
  TIMER[TIMER_LOAD] = 1000;
  TIMER[TIMER_CONTROL] = 0xe2; /* enabled, periodic, interrupting, 32 bits */
}

static uint32_t work(uint32_t state) {
  for (uint32_t steps = 1000 + (state >> 20); steps > 0; steps--) {
    state = state * 1664525 + 1013904223;
    state ^= table[state >> 20] += state >> 7;
    state += table[state % TABLE_WORDS];
  }
  return state;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  set_up();
  uint32_t state = core;
  for (int jobs = atoi(argv[1]); jobs > 0; jobs--) {
    state = work(state + received);
    BOX((core + 1) % CORES)[BOX_DATA] = state;
  }
  printf("core %lu: %08lx after %lu interrupts\n", core, state, interrupts);
  return interrupts > 0 ? 0 : 1;
}
