/* A table is allocated by its count, and not by its size. */
#include <stdint.h>
#include <stdlib.h>

#include "support/bugs.h"

SEPARATE uint32_t *make_squares(unsigned count) {
#ifdef FIXED
  uint32_t *table = malloc(count * sizeof *table);
#else
  uint32_t *table = malloc(count);
#endif
  for (unsigned i = 0; i < count; i++) table[i] = i * i; /* BUG: heap-overrun */
  return table;
}

int main(void) { return make_squares(12)[11] != 121; }
