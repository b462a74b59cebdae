/*
 * Bugs that a plain run hides, for the board virt. -DBUG= names one, and -DFIXED corrects it. Each prints what it has
 * found, and fails through the finisher.
 */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define FINISHER REGISTER(0x100000)
#define MTIMECMP(half) REGISTER(0x2004000 + 4 * (half))
#define MTIME REGISTER(0x200bff8)
#define UART (*(volatile uint8_t *)0x10000000)

#ifdef FIXED
enum { IS_FIXED = 1 };
#else
enum { IS_FIXED = 0 };
#endif

__asm__(".section .boot, \"ax\"; .global _start; _start: li sp, 0x80100000; slli t0, a0, 12; sub sp, sp, t0; tail start; .text");

static volatile uint32_t total, arrivals, ticks;

static void print(const char *text) {
  while (*text) UART = *text++;
}

static void work(uint32_t laps) {
  while (laps--) __asm__ volatile("");
}

static void lock(volatile uint32_t *word) {
  while (__atomic_exchange_n(word, 1, __ATOMIC_ACQUIRE)) continue;
}

static void unlock(volatile uint32_t *word) { __atomic_store_n(word, 0, __ATOMIC_RELEASE); }

static void meet(uint32_t round) {
  __atomic_fetch_add(&arrivals, 1, __ATOMIC_ACQ_REL);
  while (arrivals < 2 * round) continue;
}

/* Both harts count eight events, at the same pace and out of phase. The window is three instructions. */
int lost_update(int hart) {
  work(25 * hart);
  for (int event = 0; event < 8; event++) {
    work(50);
    if (IS_FIXED) __atomic_fetch_add(&total, 1, __ATOMIC_RELAXED);
    else total++;
  }
  meet(1);
  return total == 16;
}

int lock_order(int hart) {
  static volatile uint32_t locks[2];
  int first = IS_FIXED ? 0 : hart;
  work(100 * hart);
  for (int transfer = 0; transfer < 4; transfer++) {
    lock(&locks[first]);
    work(15);
    lock(&locks[!first]);
    total++;
    unlock(&locks[!first]);
    unlock(&locks[first]);
    work(200);
  }
  meet(1);
  return total == 8;
}

/* Long after the start, hart 0 gives hart 1 five times the time that it needs, in place of waiting for it. */
int order_assumption(int hart) {
  static volatile uint32_t calibration;
  work(50000);
  meet(1);
  work(hart == 0 ? 5000 : 1000);
  if (hart == 1) calibration = 42;
  if (IS_FIXED) meet(2);
  return calibration == 42;
}

static __attribute__((interrupt, aligned(4))) void on_tick(void) {
  MTIMECMP(0) = MTIME + 100;
  ticks++;
  total++;
}

/* One hart. The main loop and the timer's handler count in one variable. */
int interrupt_race(int hart) {
  MTIMECMP(0) = MTIME + 100;
  MTIMECMP(1) = 0;
  __asm__ volatile("csrw mtvec, %0; csrs mie, %1; csrsi mstatus, 8" : : "r"(on_tick), "r"(0x80));
  for (int event = 0; event < 30; event++) {
    work(700);
    if (IS_FIXED) __asm__ volatile("csrci mstatus, 8");
    total++;
    if (IS_FIXED) __asm__ volatile("csrsi mstatus, 8");
  }
  __asm__ volatile("csrci mstatus, 8");
  return total == 30 + ticks;
}

void start(int hart) {
  if (hart == 0) print("started\n");
  int isRight = BUG(hart);
  if (hart == 0) {
    print(isRight ? "right\n" : "wrong\n");
    FINISHER = isRight ? 0x5555 : 0x3333 | 3 << 16;
  }
  for (;;) __asm__ volatile("wfi");
}
