/*
 * Cores that race on one image in every way that a seed chooses: plain and atomic accesses, locks, barriers, code that they
 * rewrite, interrupts, DMA and the host's reads. It builds for ARM, Cortex-M and RISC-V. All that a core sees goes
 * into its hash.
 */
#include <stdint.h>

typedef uint32_t word;
typedef volatile word cell;

/* The test puts these at the end of the image's 256 KiB. */
struct settings { word seed, cores, rounds, actions; };
enum { PLAIN, COPY, ATOMIC, LOCK, PATCH, MAIL, DMA, HOST, TIMER, FLAG, SWEEP, BARRIER, ACTIONS };
enum { ARENA_WORDS = 4096, TIMER_LOAD = 0, TIMER_VALUE = 1, TIMER_CONTROL = 2, TIMER_CLEAR = 3, BOX_WORDS = 8 };

#define BOXES ((cell *)0x50000000)
#define ENGINE ((cell *)0x50001000)
#define TIMERS ((cell *)0x50002000)
#define UART ((cell *)0x50003000)
#define SRAM ((cell *)0x40000000)

static cell arena[ARENA_WORDS], lock, guarded, arrivals, phase, flags[8], interrupts[8];
static volatile char text[] = "abcdefg\n";
extern cell patched[];

#ifdef __riscv
#define SETTINGS ((const struct settings *)0x8003f000)
__asm__(".section .boot, \"ax\"; .global _start; _start: csrr a0, mhartid; li sp, 0x8003f000; slli t0, a0, 12; sub sp, sp, t0\n"
        "lla t0, on_interrupt; csrw mtvec, t0; li t0, 0x880; csrw mie, t0; csrsi mstatus, 8; tail run\n"
        ".text; .balign 4; .option push; .option norvc; patched: addi a0, a0, 1; addi a0, a0, 2; ret\n"
        "semihost: slli zero, zero, 31; ebreak; srai zero, zero, 7; ret; .option pop");
#define HANDLER __attribute__((interrupt, aligned(4)))
#define ADDITION(amount) (0x00050513 | (amount) << 20)
static word own_index(void) { word index; __asm__("csrr %0, mhartid" : "=r"(index)); return index; }
static word swap(cell *at, word value) { return __atomic_exchange_n(at, value, __ATOMIC_SEQ_CST); }
static int sleep_unless_expired(void) {
  __asm__ volatile("csrci mstatus, 8");
  int sleeps = TIMERS[TIMER_VALUE] != 0;
  if (sleeps) __asm__ volatile("wfi");
  __asm__ volatile("csrsi mstatus, 8");
  return sleeps;
}
/* One attempt, which gives 0 if it succeeds. */
static word attempt(cell *at, word amount) {
  word value, failed;
  __asm__ volatile("lr.w %0, %2; add %0, %0, %3; sc.w %1, %0, %2" : "=&r"(value), "=&r"(failed), "+A"(*at) : "r"(amount & 1));
  return failed;
}
#elif __ARM_ARCH_PROFILE == 'M'
#define SETTINGS ((const struct settings *)0x3f000)
__asm__(".section .boot, \"ax\"; .syntax unified; .word 0x3f000, _start; .space 56; .word on_interrupt, on_interrupt\n"
        ".global _start; .thumb_func; _start: ldr r2, =0xe000ed4c; ldr r0, [r2]; sub r1, sp, r0, lsl #12; mov sp, r1\n"
        "ldr r2, =0xe000e100; movs r1, #3; str r1, [r2]; b run; .ltorg\n"
        ".text; .balign 4; patched: add.w r0, r0, #1; add.w r0, r0, #2; bx lr\n"
        ".thumb_func; semihost: bkpt 0xab; bx lr");
#define HANDLER
#define ADDITION(amount) (0xf100 | (amount) << 16)
#define THUMB 1
static word own_index(void) { return *(cell *)0xe000ed4c; }
static word swap(cell *at, word value) { return __atomic_exchange_n(at, value, __ATOMIC_SEQ_CST); }
static int sleep_unless_expired(void) {
  __asm__ volatile("cpsid i");
  int sleeps = TIMERS[TIMER_VALUE] != 0;
  if (sleeps) __asm__ volatile("wfi");
  __asm__ volatile("cpsie i");
  return sleeps;
}
static word attempt(cell *at, word amount) {
  word value, failed;
  __asm__ volatile("ldrex %0, %2; add %0, %3; strex %1, %0, %2" : "=&r"(value), "=&r"(failed), "+Q"(*at) : "r"(amount & 1));
  return failed;
}
#else
#define SETTINGS ((const struct settings *)0x3f000)
__asm__(".section .boot, \"ax\"; .arm; .global _start; _start: b 1f; .space 20; b on_interrupt\n"
        "1: mrc p15, 0, r0, c0, c0, 5; mov r1, #0x3f000; sub r1, r1, r0, lsl #12; msr cpsr_c, #0xd2; mov sp, r1\n"
        "msr cpsr_c, #0x53; sub sp, r1, #256; ldr r1, =run; bx r1; .ltorg\n"
        ".text; .balign 4; patched: add r0, r0, #1; add r0, r0, #2; bx lr\n"
        ".type semihost, %function; semihost: push {lr}; svc 0x123456; pop {pc}");
#define HANDLER __attribute__((interrupt("IRQ"), target("arm")))
#define ADDITION(amount) (0xe2800000 | (amount))
#define IN_ARM __attribute__((target("arm"), noinline))
static IN_ARM word own_index(void) { word index; __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(index)); return index; }
static IN_ARM word swap(cell *at, word value) {
  word old;
  __asm__ volatile("swp %0, %1, [%2]" : "=&r"(old) : "r"(value), "r"(at) : "memory");
  return old;
}
static IN_ARM int sleep_unless_expired(void) {
  __asm__ volatile("msr cpsr_c, #0xd3");
  int sleeps = TIMERS[TIMER_VALUE] != 0;
  if (sleeps) __asm__ volatile("mcr p15, 0, r0, c7, c0, 4");
  __asm__ volatile("msr cpsr_c, #0x53");
  return sleeps;
}
static word attempt(cell *at, word amount) { return swap(at, amount); }
#endif

#ifndef THUMB
#define THUMB 0
#endif

word semihost(word operation, const volatile void *parameter);

HANDLER void on_interrupt(void) {
  word self = own_index();
  TIMERS[TIMER_CLEAR] = 1;
  interrupts[self] = 31 * interrupts[self] + BOXES[BOX_WORDS * self] + arena[interrupts[self] % 64]++;
}

static word next(word *state) {
  *state ^= *state << 13, *state ^= *state >> 17;
  return *state ^= *state << 5;
}

static void take_lock(word tests_first) {
  while (swap(&lock, 1))
    while (tests_first && lock) {}
}

static void barrier(word cores) {
  word seen = phase;
  take_lock(1);
  word is_last = ++arrivals == cores;
  if (is_last) arrivals = 0;
  lock = 0;
  if (is_last) phase = seen + 1;
  while (phase == seen) {}
}

/* Long enough for the simulator to forget what it has learnt of the cores' sharing. */
static void nap(void) {
  TIMERS[TIMER_LOAD] = 1 << 29, TIMERS[TIMER_CONTROL] = 0xa3;
  while (sleep_unless_expired()) {}
}

struct block { word words[6]; };

/* Loops whose laps can be counted, with strides of several sizes in both directions. */
static word sweep(word *at, word count, word kind, word hash) {
  word *end = at + count;
  switch (kind) {
  case 0: for (; at != end; at++) hash = hash * 33 + *at; break;
  case 1: for (; at < end; at += 2) *at += at[1] + at[3] + hash; break;
  case 2: while (end > at) *--end = hash++; break;
  case 3: for (uint8_t *byte = (uint8_t *)at + 1; byte <= (uint8_t *)end; byte++) hash += *byte ^= hash; break;
  case 4: for (; at < end; at += 3) hash += *(cell *)at = arena[kind] + hash; break;
  case 5: for (uint16_t *half = (uint16_t *)end; half > (uint16_t *)at; half -= 4) hash = 5 * hash + *half; break;
  case 6: for (word index = 0; index < count; index++) at[index] += ((word *)arena)[index]; break;
  default: for (word turns = count; turns > 0; turns--) hash += ++*(cell *)at;
  }
  return hash;
}

static word act(word action, word choice, word self, word hash, word reach) {
  /* Mostly a core's own part of the arena, whose edges share lines with its neighbours'. */
  word index = (choice % 8 ? self * (reach | 3) + (choice >> 8 & reach) : choice >> 8 & (8 * reach)) & (ARENA_WORDS / 2 - 1);
  cell *at = &arena[index];
  switch (action) {
  case PLAIN:
    for (word count = choice >> 27; count-- > 0; at += 1 + (choice >> 4 & 3)) {
      hash = hash * 33 + *at;
      if (choice & 64) ((volatile uint8_t *)at)[hash & 3] = hash;
      else if (choice & 128) *at = hash;
    }
    return hash;
  case COPY: *(struct block *)at = *(struct block *)&arena[hash & reach]; return hash + *at;
  case ATOMIC: return 3 * hash + (choice & 16 ? swap(at, hash) : attempt(&arena[choice >> 20 & 1], hash));
  case LOCK:
    take_lock(choice & 16);
    for (word count = choice & 32 ? choice >> 24 : 1; count-- > 0;) hash += guarded++;
    lock = 0;
    return hash;
  case PATCH:
    if (choice >> 29 == 0) patched[choice & 1] = ADDITION(hash & 255);
    for (word count = 20; count-- > 0;) hash = ((word(*)(word))((word)patched + THUMB))(3 * hash);
    return hash;
  case MAIL:
    if (choice >> 30 == 0) BOXES[BOX_WORDS * (choice >> 8 & 7)] = hash;
    return hash + SRAM[choice & 1]++;
  case DMA:
    if (choice >> 29 != 0) return hash;
    ENGINE[0] = (word)(choice & 16 ? patched : at), ENGINE[1] = (word)(choice & 16 ? patched + 1 : &arena[hash & reach]);
    ENGINE[2] = 4, ENGINE[3] = 1;
    return hash + ENGINE[4];
  case HOST:
    text[choice & 3] = 'a' + (hash & 15);
    if (choice >> 28 == 0) semihost(4, text);
    if (choice >> 28 == 1) *UART = 'A' + (hash & 15);
    return hash;
  case SWEEP: return sweep((word *)at, choice >> (choice & 16 ? 23 : 28), choice >> 5 & 7, hash);
  case TIMER:
    if (choice >> 29 == 0) TIMERS[TIMER_LOAD] = 1 + (choice & 511), TIMERS[TIMER_CONTROL] = 0xa3;
    return hash + interrupts[self];
  default:
    flags[self]++;
    for (word count = choice >> 24, seen = flags[choice & 7]; count > 0 && flags[choice & 7] == seen; count--) hash++;
    return hash;
  }
}

void run(word self) {
  const struct settings settings = *SETTINGS;
  word state = settings.seed * 0x9e3779b9 + self * 0x85ebca6b + 1, common = settings.seed * 0xc2b2ae35 + 1, hash = self;
  word reach = (2u << (next(&common) >> 29)) - 1, leisure = (1u << (next(&common) >> 29)) - 1;
  BOXES[BOX_WORDS * self + 4] = 1;
  for (word round = 0; round < settings.rounds; round++) {
    word action = next(&state) >> 28;
    if (action >= BARRIER || !(settings.actions >> action & 1)) action = PLAIN;
    /* The engine has one set of registers. */
    if (action == DMA && self != 0) action = PLAIN;
    hash = act(action, next(&state), self, hash, reach);
    for (volatile word count = hash & leisure; count > 0; count--) hash += count;
    if (settings.actions >> BARRIER & 1 && next(&common) >> 27 == 0) {
      barrier(settings.cores);
      if (next(&common) >> 30 == 0) nap();
    }
  }
  word result[] = {0x20026, hash >> 8};
  semihost(0x20, result);
}
