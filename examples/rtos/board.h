/* What the kernel and its tasks need of the processor and of the Versatile/PB board. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

enum { TICKS_PER_SECOND = 1000 };

/* From now on calls the handler TICKS_PER_SECOND times a second, in IRQ mode. */
void board_start_tick(void (*handler)(void));

/* Writes to UART 0. The format knows %s and %u. */
void board_print(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* These two need semihosting. */
bool board_argument_is(const char *word);
_Noreturn void board_exit(int status);

/* Returns what to give to restore_interrupts, so that critical sections can nest. */
static inline uint32_t mask_interrupts(void) {
  uint32_t cpsr;
  __asm__ volatile("mrs %0, cpsr" : "=r"(cpsr));
  __asm__ volatile("msr cpsr_c, %0" : : "r"(cpsr | 0x80) : "memory");
  return cpsr;
}

static inline void restore_interrupts(uint32_t cpsr) {
  __asm__ volatile("msr cpsr_c, %0" : : "r"(cpsr) : "memory");
}

static inline void wait_for_interrupt(void) {
  __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");
}

#endif
