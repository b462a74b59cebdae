/* The ARM926 has only SWP, so the compiler calls these for atomics on words. A plain store does not take their lock. */
#ifndef __riscv
#include "runtime.h"
#include <stdbool.h>

static spinlock lock;

void __sync_synchronize(void) {}

#define UPDATE(name, operation)                                                       \
  unsigned __atomic_##name##_4(volatile void *word, unsigned operand, int order) {    \
    (void)order;                                                                      \
    spin_lock(&lock);                                                                 \
    unsigned old = *(volatile unsigned *)word;                                        \
    *(volatile unsigned *)word = operation;                                           \
    spin_unlock(&lock);                                                               \
    return old;                                                                       \
  }

#define FETCH_AND(name, operator)                                                     \
  UPDATE(fetch_##name, old operator operand)                                          \
  unsigned __sync_fetch_and_##name##_4(volatile void *word, unsigned operand) {       \
    return __atomic_fetch_##name##_4(word, operand, __ATOMIC_SEQ_CST);                \
  }                                                                                   \
  unsigned __sync_##name##_and_fetch_4(volatile void *word, unsigned operand) {       \
    return __sync_fetch_and_##name##_4(word, operand) operator operand;               \
  }

FETCH_AND(add, +)
FETCH_AND(sub, -)
FETCH_AND(and, &)
FETCH_AND(or, |)
FETCH_AND(xor, ^)

/* A spin lock is freed by a plain store, so its exchange must be a true one. */
unsigned __sync_lock_test_and_set_4(volatile void *word, unsigned value) {
  spin_lock(&lock);
  unsigned old = swap(word, value);
  spin_unlock(&lock);
  return old;
}

unsigned __atomic_exchange_4(volatile void *word, unsigned value, int order) {
  return (void)order, __sync_lock_test_and_set_4(word, value);
}

unsigned __sync_val_compare_and_swap_4(volatile void *word, unsigned expected, unsigned value) {
  spin_lock(&lock);
  unsigned old = *(volatile unsigned *)word;
  if (old == expected) *(volatile unsigned *)word = value;
  spin_unlock(&lock);
  return old;
}

bool __sync_bool_compare_and_swap_4(volatile void *word, unsigned expected, unsigned value) {
  return __sync_val_compare_and_swap_4(word, expected, value) == expected;
}

/* The compiler's own declaration of this name has more parameters than it passes. */
bool compare_exchange(volatile void *word, unsigned *expected, unsigned value) __asm__("__atomic_compare_exchange_4");

bool compare_exchange(volatile void *word, unsigned *expected, unsigned value) {
  unsigned wanted = *expected;
  return (*expected = __sync_val_compare_and_swap_4(word, wanted, value)) == wanted;
}
#endif
