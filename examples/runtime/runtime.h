/* The little that a freestanding multicore program needs. There is no C library underneath. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>
#include <stdint.h>

/* Puts a variable in the RAM that all cores see. It starts as zero; an initialiser has no effect. */
#define SHARED __attribute__((section(".shared")))

typedef struct {
  uint32_t held;
} Lock;

typedef struct {
  uint32_t quotient, remainder;
} Division;

uint32_t core_index(void);
_Noreturn void exit_core(int status);

void acquire(Lock *lock);
void release(Lock *lock);

void print(const char *text);
void print_number(uint32_t value);

/* The command line after the program's name: empty if there is nothing more, null if it is too long to fetch. */
const char *arguments(void);

/* Reads decimal digits. Fails on any other character, and on a value above the maximum. */
bool parse_number(const char *text, uint32_t maximum, uint32_t *value);

/* ARMv5 has no divide instruction, so this is long division in base two. The divisor must not be zero. */
static inline Division divide(uint32_t dividend, uint32_t divisor) {
  if (dividend < divisor) return (Division){0, dividend};
  uint32_t quotient = 0;
  for (int shift = __builtin_clz(divisor) - __builtin_clz(dividend); shift >= 0; shift--) {
    if (dividend >> shift < divisor) continue;
    dividend -= divisor << shift;
    quotient |= 1u << shift;
  }
  return (Division){quotient, dividend};
}

#endif
