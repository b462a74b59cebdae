/* Four cores write keys to one memory, meet at a barrier, and count each other's keys in a second memory. */
#include <stdint.h>

enum { CORES = 4, KEY_COUNT = 2048, BIN_COUNT = 8, SHARE = KEY_COUNT / CORES };

#define KEYS ((volatile uint32_t *)0x40000000)
#define BINS ((volatile uint32_t *)0x41000000)
#define UART_DATA (*(volatile uint8_t *)0x50000000)
#define BARRIER (*(volatile uint32_t *)0x50001000)

static void print(const char *text) {
  while (*text) UART_DATA = *text++;
}

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  UART_DATA = '0' + number % 10;
}

int main(void) {
  uint32_t core;
  __asm__ volatile("csrr %0, mhartid" : "=r"(core));
  for (uint32_t i = core * SHARE; i < (core + 1) * SHARE; i++) KEYS[i] = i * i % 1009;
  /* The load has no answer until all four cores have made it. */
  if (BARRIER != 1) return 1;

  uint32_t first = (core + 1) % CORES * SHARE;
  for (uint32_t i = first; i < first + SHARE; i++) __atomic_fetch_add(&BINS[KEYS[i] % BIN_COUNT], 1, __ATOMIC_RELAXED);
  if (BARRIER != 2) return 1;

  if (core > 0) return 0;
  print("histogram:");
  for (int bin = 0; bin < BIN_COUNT; bin++) {
    print(" ");
    print_number(BINS[bin]);
  }
  print("\n");
  return 0;
}
