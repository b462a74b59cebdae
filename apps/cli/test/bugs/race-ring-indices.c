/* A ring for one producer and one consumer moves its indices with plain stores, in no order with the slots. */
#include <stdatomic.h>

#include "support/cores.h"

#ifdef FIXED
#define PUBLISH(index, value) atomic_store_explicit(index, value, memory_order_release)
#define OBSERVE(index) atomic_load_explicit(index, memory_order_acquire)
#else
#define PUBLISH(index, value) (*(volatile unsigned *)(index) = (value))
#define OBSERVE(index) (*(volatile unsigned *)(index))
#endif

enum { SLOTS = 4, ITEMS = 10 };

SHARED atomic_uint head, tail;
SHARED volatile uint32_t slots[SLOTS];

int core0(void) {
  for (unsigned item = 0; item < ITEMS; item++) {
    while (item - OBSERVE(&tail) == SLOTS) continue;
    slots[item % SLOTS] = item; /* BUG: race */
    PUBLISH(&head, item + 1);
  }
  return 0;
}

int core1(void) {
  uint32_t sum = 0;
  for (unsigned item = 0; item < ITEMS; item++) {
    while (OBSERVE(&head) == item) continue;
    sum += slots[item % SLOTS]; /* BUG: race */
    PUBLISH(&tail, item + 1);
  }
  return sum != 45;
}
