/*
 * The functions that the compiler calls for atomics which it has no instructions for: on the ARM926 all of them, and on
 * RISC-V those of 1, 2 and 8 bytes. They have assembler names, since the compiler's own declarations differ from its calls.
 */
#include "runtime.h"
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef uint8_t u1;
typedef uint16_t u2;
typedef uint32_t u4;
typedef uint64_t u8;

static spinlock lock;

#define DEFINE(type, name, ...) type atomic##name(__VA_ARGS__) __asm__(#name); type atomic##name(__VA_ARGS__)

/* `update_N` replaces a value by what `compute` makes of it and the operand, and returns the old one. */
#define UPDATE_UNDER_LOCK(N)                                                                           \
  static inline u##N update_##N(volatile u##N *at, u##N (*compute)(u##N, u##N, u##N), u##N a, u##N b) { \
    spin_lock(&lock);                                                                                  \
    u##N old = *at, value = compute(old, a, b);                                                        \
    if (value != old) *at = value;                                                                     \
    spin_unlock(&lock);                                                                                \
    return old;                                                                                        \
  }

/* A hart stores bytes and halfwords with no call, so those are updated as part of their word, and with no lock. */
#define UPDATE_IN_WORD(N)                                                                              \
  static inline u##N update_##N(volatile u##N *at, u##N (*compute)(u##N, u##N, u##N), u##N a, u##N b) { \
    volatile u4 *word = (volatile u4 *)((uintptr_t)at & -4);                                           \
    for (u4 shift = 8 * ((uintptr_t)at & 3), whole = *word;;) {                                        \
      u##N old = whole >> shift;                                                                       \
      u4 changed = whole ^ (u4)(old ^ compute(old, a, b)) << shift;                                    \
      if (__atomic_compare_exchange_n(word, &whole, changed, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) return old; \
    }                                                                                                  \
  }

#define COMPUTE(N, name, result) \
  static inline u##N name##_##N(u##N old, u##N a, u##N b) { return (void)old, (void)a, (void)b, result; }

#define FETCH_AND(N, name, result)                                                                                \
  COMPUTE(N, name, result)                                                                                        \
  DEFINE(u##N, __atomic_fetch_##name##_##N, volatile u##N *at, u##N a) { return update_##N(at, name##_##N, a, 0); } \
  DEFINE(u##N, __sync_fetch_and_##name##_##N, volatile u##N *at, u##N a) { return update_##N(at, name##_##N, a, 0); } \
  DEFINE(u##N, __sync_##name##_and_fetch_##N, volatile u##N *at, u##N a) { return name##_##N(update_##N(at, name##_##N, a, 0), a, 0); }

#define ATOMICS(N)                                                                                                \
  FETCH_AND(N, add, old + a)                                                                                      \
  FETCH_AND(N, sub, old - a)                                                                                      \
  FETCH_AND(N, and, old & a)                                                                                      \
  FETCH_AND(N, or, old | a)                                                                                       \
  FETCH_AND(N, xor, old ^ a)                                                                                      \
  FETCH_AND(N, nand, ~(old & a))                                                                                  \
  COMPUTE(N, keep, old)                                                                                           \
  COMPUTE(N, replace, a)                                                                                          \
  COMPUTE(N, replace_if, old == a ? b : old)                                                                      \
  DEFINE(u##N, __atomic_load_##N, volatile u##N *at) { return N < 8 ? *at : update_##N(at, keep_##N, 0, 0); }     \
  DEFINE(void, __atomic_store_##N, volatile u##N *at, u##N a) { update_##N(at, replace_##N, a, 0); }              \
  DEFINE(u##N, __atomic_exchange_##N, volatile u##N *at, u##N a) { return update_##N(at, replace_##N, a, 0); }    \
  DEFINE(u##N, __sync_lock_test_and_set_##N, volatile u##N *at, u##N a) { return update_##N(at, replace_##N, a, 0); } \
  DEFINE(u##N, __sync_val_compare_and_swap_##N, volatile u##N *at, u##N a, u##N b) { return update_##N(at, replace_if_##N, a, b); } \
  DEFINE(bool, __sync_bool_compare_and_swap_##N, volatile u##N *at, u##N a, u##N b) { return update_##N(at, replace_if_##N, a, b) == a; } \
  DEFINE(bool, __atomic_compare_exchange_##N, volatile u##N *at, u##N *expected, u##N b) {                        \
    u##N old = update_##N(at, replace_if_##N, *expected, b);                                                      \
    return old == *expected || (*expected = old, false);                                                          \
  }

#ifdef __riscv
UPDATE_IN_WORD(1)
UPDATE_IN_WORD(2)
#else
/* An update that changes nothing writes nothing. So a failed attempt at a spin lock cannot undo the plain store that frees it. */
UPDATE_UNDER_LOCK(1)
UPDATE_UNDER_LOCK(2)
UPDATE_UNDER_LOCK(4)
ATOMICS(4)
DEFINE(void, __sync_synchronize, void) {}
#endif
UPDATE_UNDER_LOCK(8)
ATOMICS(1)
ATOMICS(2)
ATOMICS(8)

/* Objects of any other size. */
DEFINE(void, __atomic_load, size_t size, const void *at, void *old) { spin_lock(&lock), memcpy(old, at, size), spin_unlock(&lock); }
DEFINE(void, __atomic_store, size_t size, void *at, const void *value) { atomic__atomic_load(size, value, at); }

DEFINE(void, __atomic_exchange, size_t size, u1 *at, const u1 *value, u1 *old) {
  spin_lock(&lock);
  for (size_t index = 0; index < size; index++) {
    u1 held = at[index];
    at[index] = value[index], old[index] = held;
  }
  spin_unlock(&lock);
}

DEFINE(bool, __atomic_compare_exchange, size_t size, void *at, void *expected, const void *value) {
  spin_lock(&lock);
  bool is_equal = memcmp(at, expected, size) == 0;
  memcpy(is_equal ? at : expected, is_equal ? value : at, size);
  spin_unlock(&lock);
  return is_equal;
}

DEFINE(bool, __atomic_is_lock_free, size_t size, const void *at) {
#ifdef __riscv
  return (size == 1 || size == 2 || size == 4) && (uintptr_t)at % size == 0;
#else
  return (void)size, (void)at, false;
#endif
}
