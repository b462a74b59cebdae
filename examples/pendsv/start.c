/* The vector table, start-up and semihosting. */
#include "kernel.h"

#define CPACR (*(volatile uint32_t *)0xe000ed88)

extern uint32_t data_in_flash[], data_start[], data_end[], bss_end[], stack_top[];

static void call_host(uint32_t operation, const void *parameter) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void print(const char *text) { call_host(0x04, text); }

void finish(int status) {
  const uint32_t reason[] = {0x20026, status};
  for (;;) call_host(0x20, reason);
}

void on_reset(void) {
  CPACR = 0xf << 20;
  for (volatile uint32_t *word = data_start; word < bss_end; word++)
    *word = word < data_end ? data_in_flash[word - data_start] : 0;
  finish(main());
}

__attribute__((section(".vectors"), used)) static const union {
  uint32_t *stack;
  void (*handler)(void);
} vectors[16] = {{stack_top}, {.handler = on_reset}, [14] = {.handler = on_pendsv}, {.handler = on_tick}};
