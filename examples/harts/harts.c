/* One image for any number of harts. They search for the longest Collatz chain, and hart 0 sleeps until all are done. */
#include <stdint.h>

#define FINISHER (*(volatile uint32_t *)0x100000)
#define MSIP ((volatile uint32_t *)0x2000000)
#define UART ((volatile uint8_t *)0x10000000)

enum { UART_DATA = 0, UART_STATUS = 5, UART_IS_EMPTY = 1 << 5, PASS = 0x5555, MIE_MSIE = 1 << 3 };
enum { LIMIT = 3000, BATCH = 50, START_BITS = 16 };
enum { FDT_BEGIN_NODE = 1, FDT_PROP = 3, FDT_END = 9 };

static uint32_t next_start = 1, finished;
/* A chain's length, above its start. */
static uint32_t longest;

static uint32_t big_endian(const uint8_t *at) { return at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3]; }

static uint32_t count_harts(const uint8_t *tree) {
  uint32_t harts = 0;
  for (uint32_t at = big_endian(tree + 8), token; (token = big_endian(tree + at)) != FDT_END; at = (at + 3) & ~3u) {
    at += 4;
    if (token == FDT_PROP) at += 8 + big_endian(tree + at);
    if (token != FDT_BEGIN_NODE) continue;
    harts += big_endian(tree + at) == big_endian((const uint8_t *)"cpu@");
    while (tree[at++]) {}
  }
  return harts;
}

static void put(char letter) {
  while (!(UART[UART_STATUS] & UART_IS_EMPTY)) {}
  UART[UART_DATA] = letter;
}

static void print(uint32_t number, const char *after) {
  if (number >= 10) print(number / 10, "");
  put('0' + number % 10);
  while (*after) put(*after++);
}

static void search(void) {
  for (uint32_t first; (first = __atomic_fetch_add(&next_start, BATCH, __ATOMIC_RELAXED)) <= LIMIT;) {
    for (uint32_t start = first; start < first + BATCH; start++) {
      uint32_t steps = 0;
      for (uint32_t value = start; value != 1; steps++) value = value & 1 ? 3 * value + 1 : value / 2;
      __asm__ volatile("amomaxu.w zero, %1, %0" : "+A"(longest) : "r"(steps << START_BITS | start));
    }
  }
}

void run(uint32_t hart, const uint8_t *tree) {
  uint32_t harts = count_harts(tree);
  search();
  if (__atomic_add_fetch(&finished, 1, __ATOMIC_SEQ_CST) == harts) MSIP[0] = 1;
  /* An enabled interrupt ends a WFI even while it cannot be taken. */
  if (hart == 0) __asm__ volatile("csrw mie, %0" : : "r"(MIE_MSIE));
  while (hart != 0 || !MSIP[0]) __asm__ volatile("wfi" : : : "memory");
  print(harts, harts == 1 ? " hart: " : " harts: ");
  print(longest & ((1 << START_BITS) - 1), " takes ");
  print(longest >> START_BITS, " steps\n");
  FINISHER = PASS;
  for (;;) {}
}
