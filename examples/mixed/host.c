/* The ARM core: hands ranges of numbers to the helpers, and prints how many primes they have found. */
#include "chip.h"

static void print(const char *text) {
  while (*text) UART_DATA = *text++;
}

/* It subtracts, since an ARM926 has no divider and this program has no library. */
static void print_number(uint32_t number) {
  uint32_t tens = 0;
  for (; number >= 10; number -= 10) tens++;
  if (tens > 0) print_number(tens);
  UART_DATA = '0' + number;
}

/* An interrupt wakes the core even while it is masked. */
static uint32_t receive(void) {
  while (BOXES[HOST].level == 0) __asm__ volatile("mcr p15, 0, r0, c7, c0, 4" ::: "memory");
  return BOXES[HOST].data;
}

static void tell_helpers(uint32_t message) {
  for (int helper = 1; helper <= HELPERS; helper++) BOXES[helper].data = message;
}

int main(void) {
  BOXES[HOST].enable = 1;
  uint32_t tried = WORK->next = 2;
  for (uint32_t limit = 100; limit <= 10000; limit *= 10) {
    tell_helpers(limit);
    for (int helper = 1; helper <= HELPERS; helper++) tried += receive();
    print_number(WORK->primes);
    print(" primes below ");
    print_number(limit);
    print("\n");
    if (tried != limit) return 1;
  }
  tell_helpers(STOP);
  return 0;
}
