/* The M0: fills blocks with a signal whose amplitude grows, and sleeps while the ring is full. */
#include "chip.h"

int main(void) {
  static const int8_t wave[] = {1, 7, -1, -7};
  for (uint32_t block = 0; block < BLOCKS; block++) {
    while (block - RING->emptied == SLOTS) wait_for_event();
    for (int i = 0; i < BLOCK; i++) RING->samples[block % SLOTS][i] = 100 * (block + 1) * wave[i & 3];
    publish(&RING->filled, block + 1);
    signal_event();
  }
  return 0;
}
