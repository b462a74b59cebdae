/* Functions for an emulator to call. They need no library and no start-up code. */
#include <stdint.h>

#define KEPT __attribute__((used, noinline, noipa))

volatile uint32_t counter;
uint32_t preset = 1234;
uint32_t table[64];

KEPT uint32_t add(uint32_t a, uint32_t b) { return a + b; }
KEPT uint32_t twice(uint32_t a) { return 2 * a; }
KEPT uint32_t get_preset(void) { return preset; }
KEPT uint32_t peek(volatile uint32_t *at) { return *at; }
KEPT uint32_t peek_byte(volatile uint8_t *at) { return *at; }
KEPT void poke(volatile uint32_t *at, uint32_t value) { *at = value; }
KEPT uint64_t add_wide(uint32_t a, uint64_t b, uint64_t c) { return a + b + c; }

KEPT uint32_t weigh(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint32_t e, uint32_t f, uint32_t g, uint32_t h, uint32_t i,
                    uint32_t j) {
  return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + 10 * j;
}

KEPT uint32_t capitalise(char *to, const char *from) {
  uint32_t length = 0;
  for (; from[length]; length++) to[length] = from[length] & ~32;
  return length;
}

/* The sum of twice each number below a bound. */
KEPT uint32_t sum_twice(uint32_t bound) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < bound; i++) sum += twice(i);
  return sum;
}

KEPT uint32_t count_up(uint32_t times) {
  while (times-- > 0) counter++;
  return counter;
}

KEPT uint32_t sum_words(volatile uint32_t *words, uint32_t count) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < count; i++) sum += words[i];
  return sum;
}

KEPT void fill_words(volatile uint32_t *words, uint32_t count, uint32_t value) {
  for (uint32_t i = 0; i < count; i++) words[i] = value + i;
}

KEPT uint32_t apply(uint32_t (*function)(uint32_t), uint32_t times) {
  uint32_t value = 1;
  while (times-- > 0) value = function(value) + 1;
  return value;
}

#ifdef __riscv
#define FIRST "a0"
#define SYSTEM_CALL "ecall"
#define UNDEFINED ".word 0xffffffff"
#define BREAKPOINT "ebreak"
#else
#define FIRST "r0"
#define SYSTEM_CALL "svc 7"
#define UNDEFINED "udf 1"
#define BREAKPOINT "bkpt 1"
#endif

#define TRAPPING(name, instruction)                  \
  KEPT uint32_t name(uint32_t times) {               \
    register uint32_t value __asm(FIRST);            \
    uint32_t sum = 0;                                \
    for (uint32_t i = 0; i < times; i++) {           \
      value = i;                                     \
      __asm volatile(instruction : "+r"(value));     \
      sum += value;                                  \
    }                                                \
    return sum;                                      \
  }

TRAPPING(call_system, SYSTEM_CALL)
TRAPPING(run_undefined, UNDEFINED)
TRAPPING(hit_breakpoint, BREAKPOINT)

KEPT void _start(void) {
  for (;;) counter++;
}
