#include "runtime.h"

#include <stddef.h>

#include "semihost.h"

uint32_t core_index(void) {
  uint32_t index;
  __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(index));
  return index;
}

void exit_core(int status) {
  uint32_t block[] = {ADP_STOPPED_APPLICATION_EXIT, status};
  for (;;) semihost(SYS_EXIT_EXTENDED, block);
}

/* The memory clobbers here and in release keep the compiler from moving accesses out from under the lock. */
void acquire(Lock *lock) {
  uint32_t was_held;
  do {
    __asm__ volatile("swp %0, %1, [%2]" : "=&r"(was_held) : "r"(1), "r"(&lock->held) : "memory");
  } while (was_held);
}

void release(Lock *lock) {
  __asm__ volatile("str %0, [%1]" : : "r"(0), "r"(&lock->held) : "memory");
}

void print(const char *text) {
  semihost(SYS_WRITE0, text);
}

void print_number(uint32_t value) {
  char digits[11], *first = digits + sizeof digits;
  *--first = '\0';
  do {
    Division by_ten = divide(value, 10);
    *--first = '0' + by_ten.remainder;
    value = by_ten.quotient;
  } while (value);
  print(first);
}

const char *arguments(void) {
  static char line[4096];
  uint32_t block[] = {(uintptr_t)line, sizeof line};
  if (semihost(SYS_GET_CMDLINE, block)) return NULL;
  const char *rest = line;
  while (*rest && *rest != ' ') rest++;
  while (*rest == ' ') rest++;
  return rest;
}

bool parse_number(const char *text, uint32_t maximum, uint32_t *value) {
  uint64_t total = 0;
  do {
    if (*text < '0' || *text > '9') return false;
    total = total * 10 + (*text - '0');
    if (total > maximum) return false;
  } while (*++text);
  *value = total;
  return true;
}
