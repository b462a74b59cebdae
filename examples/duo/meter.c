/* The M4F: sleeps until a block is full, and prints its root mean square through the ITM. */
#include "chip.h"

#define ITM_PORT (*(volatile uint8_t *)0xe0000000)

static void print(const char *text) {
  while (*text) ITM_PORT = *text++;
}

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  ITM_PORT = '0' + number % 10;
}

int main(void) {
  for (uint32_t block = 0; block < BLOCKS; block++) {
    while (RING->filled == block) wait_for_event();
    float energy = 0;
    for (int i = 0; i < BLOCK; i++) {
      float sample = RING->samples[block % SLOTS][i];
      energy += sample * sample;
    }
    publish(&RING->emptied, block + 1);
    signal_event();
    print("block "), print_number(block), print(": level ");
    print_number(__builtin_sqrtf(energy / BLOCK) + 0.5f), print("\n");
  }
  return 0;
}
