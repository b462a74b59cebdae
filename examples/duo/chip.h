/* The chip of platform.yaml, as both programs see it. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

enum { BLOCK = 64, SLOTS = 2, BLOCKS = 6 };

/* Each counter has one writer, so the ring needs no lock. An M0 has no exclusive accesses to build one from. */
typedef volatile struct {
  uint32_t filled, emptied;
  int16_t samples[SLOTS][BLOCK];
} Ring;

#define RING ((Ring *)0x30000000)

/* The barrier keeps the work on a block before the count that hands it over. */
static inline void publish(volatile uint32_t *count, uint32_t value) {
  __asm__ volatile("dmb" ::: "memory");
  *count = value;
}

static inline void wait_for_event(void) { __asm__ volatile("wfe" ::: "memory"); }
static inline void signal_event(void) { __asm__ volatile("dsb; sev" ::: "memory"); }

int main(void);

#endif
