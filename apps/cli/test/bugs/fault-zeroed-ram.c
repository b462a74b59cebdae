/* A routine that must run from RAM is called before it has been copied there. */
#include <stdint.h>
#include <string.h>

#include "support/bugs.h"

/* Each returns 1. */
#ifdef __riscv
static const uint16_t routine[] = {0x4505, 0x8082};
enum { STATE = 0 };
#else
static const uint16_t routine[] = {0x2001, 0x4770};
enum { STATE = 1 };
#endif

/* Nothing else lies this high in the RAM, but for the stack above it. */
#ifdef __riscv
#define RAM_CODE 0x80048000
#else
#define RAM_CODE 0x28000
#endif

static int erased;

SEPARATE void erase_page(void) {
  int (*erase)(void) = (int (*)(void))(RAM_CODE | STATE);
  erased += erase(); /* BUG: fault */
}

int main(void) {
#ifdef FIXED
  memcpy((void *)RAM_CODE, routine, sizeof routine);
#endif
  erase_page();
  return erased != 1;
}
