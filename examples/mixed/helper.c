/* A RISC-V core: sleeps until its interrupt brings mail, and shares the numbers with its twin through atomics. */
#include "chip.h"

enum { MSTATUS_MIE = 1 << 3, MIE_MEIE = 1 << 11 };

static Box *box;
static volatile uint32_t message, has_message;

static __attribute__((interrupt, aligned(4))) void on_interrupt(void) {
  message = box->data;
  has_message = 1;
}

/* Interrupts are masked except just after each sleep, so none can slip in between the test and the sleep. */
static uint32_t receive(void) {
  while (!has_message) __asm__ volatile("wfi; csrsi mstatus, %0; csrci mstatus, %0" : : "i"(MSTATUS_MIE) : "memory");
  has_message = 0;
  return message;
}

static __attribute__((noinline)) int is_prime(uint32_t number) {
  for (uint32_t divisor = 2; divisor * divisor <= number; divisor++)
    if (number % divisor == 0) return 0;
  return 1;
}

static uint32_t work_up_to(uint32_t limit) {
  uint32_t tried = 0;
  for (uint32_t number; (number = __atomic_load_n(&WORK->next, __ATOMIC_SEQ_CST)) < limit;) {
    if (!__sync_bool_compare_and_swap(&WORK->next, number, number + 1)) continue;
    if (is_prime(number)) __sync_fetch_and_add(&WORK->primes, 1);
    tried++;
  }
  return tried;
}

int main(void) {
  uint32_t index;
  __asm__ volatile("csrr %0, mhartid" : "=r"(index));
  __asm__ volatile("csrw mtvec, %0; csrw mie, %1" : : "r"(on_interrupt), "r"(MIE_MEIE));
  box = &BOXES[index];
  box->enable = 1;
  for (uint32_t limit; (limit = receive()) != STOP;) BOXES[HOST].data = work_up_to(limit);
  return 0;
}
