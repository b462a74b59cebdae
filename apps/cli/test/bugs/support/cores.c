#include "cores.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
/* Boxes 0 and 1 carry each core's messages, 2 and 3 its part of `meet`, and 4 the interrupts of core 1. */
#define BOX(number, offset) REGISTER(0x50000000 + 0x20 * (number) + (offset))
enum { DATA = 0, LEVEL = 4, ENABLE = 0x10, MEETING = 2, NOTIFICATIONS = 4 };
#define MSIP(hart) REGISTER(0x2000000 + 4 * (hart))

uint32_t semihost(uint32_t operation, void *parameter);
__attribute__((weak)) void on_notification(void) {}

/* Each core has a stack of 4 KiB, below 256 KiB from the start of its RAM. */
#ifdef __riscv
__asm__(".pushsection .vectors, \"ax\"; .global _start; _start: csrr a0, mhartid; li sp, 0x80040000; slli t0, a0, 12; sub sp, sp, t0\n"
        "tail start; .option push; .option norvc; .balign 16\n"
        "semihost: slli zero, zero, 31; ebreak; srai zero, zero, 7; ret; .option pop; .popsection");
#define HANDLER __attribute__((interrupt, aligned(4)))
HANDLER void on_interrupt(void);

static uint32_t own_index(void) {
  uint32_t index;
  __asm__("csrr %0, mhartid" : "=r"(index));
  return index;
}

static void unmask(void) { __asm__ volatile("csrw mtvec, %0; csrs mie, %1; csrsi mstatus, 8" : : "r"(on_interrupt), "r"(0x808)); }

void fence(void) { __asm__ volatile("fence" : : : "memory"); }

#elif __ARM_ARCH_PROFILE == 'M'
__asm__(".pushsection .vectors, \"ax\"; .syntax unified; .word 0x40000, _start; .space 56; .word on_interrupt\n"
        ".global _start; .thumb_func; _start: ldr r0, =0xe000ed4c; ldr r0, [r0]; lsls r1, r0, #12; mov r2, sp; subs r2, r1; mov sp, r2\n"
        "bl start; .thumb_func; semihost: bkpt 0xab; bx lr; .ltorg; .popsection");
#define HANDLER

static uint32_t own_index(void) { return REGISTER(0xe000ed4c); }

static void unmask(void) { REGISTER(0xe000e100) = 1; }

void fence(void) { __asm__ volatile("dmb" : : : "memory"); }

#else
__asm__(".pushsection .vectors, \"ax\"; .arm; .global _start; _start: b 1f; .space 20; b on_interrupt\n"
        "1: mrc p15, 0, r0, c0, c0, 5; mov r1, #0x40000; sub r1, r1, r0, lsl #12; msr cpsr_c, #0xd2; mov sp, r1\n"
        "msr cpsr_c, #0xd3; sub sp, r1, #1024; bl start\n"
        ".type semihost, %function; semihost: push {lr}; svc 0x123456; pop {pc}; .popsection");
#define HANDLER __attribute__((interrupt("IRQ"), target("arm")))
#define IN_ARM __attribute__((target("arm"), noinline))
#define HAS_SWP

static IN_ARM uint32_t own_index(void) {
  uint32_t index;
  __asm__("mrc p15, 0, %0, c0, c0, 5" : "=r"(index));
  return index;
}

static IN_ARM void unmask(void) { __asm__ volatile("msr cpsr_c, #0x53"); }

IN_ARM void fence(void) { __asm__ volatile("mcr p15, 0, %0, c7, c10, 4" : : "r"(0) : "memory"); }
#endif

#ifdef HAS_SWP
IN_ARM void lock(spinlock *which) {
  uint32_t was;
  do __asm__ volatile("swp %0, %1, [%2]" : "=&r"(was) : "r"(1), "r"(which) : "memory");
  while (was != 0);
}

void unlock(spinlock *which) { *which = 0; }
#elif !defined __ARM_ARCH_6M__
void lock(spinlock *which) {
  while (__atomic_exchange_n(which, 1, __ATOMIC_ACQUIRE) != 0) continue;
}

void unlock(spinlock *which) { __atomic_store_n(which, 0, __ATOMIC_RELEASE); }
#endif

void work(uint32_t laps) {
  while (laps-- > 0) __asm__ volatile("");
}

#ifdef VIRT
void notify_core1(void) {
  fence();
  MSIP(1) = 1;
}

void allow_interrupts(void) { unmask(); }

HANDLER void on_interrupt(void) {
  MSIP(1) = 0;
  on_notification();
}

static void await_both(uint32_t *arrivals) {
  __atomic_fetch_add(arrivals, 1, __ATOMIC_ACQ_REL);
  while (__atomic_load_n(arrivals, __ATOMIC_ACQUIRE) < 2) continue;
}

void meet(void) {
  static uint32_t arrivals;
  await_both(&arrivals);
}

/* The first hart that exits ends the run, so each waits for the other, unless it has failed. */
static void before_exit(int code) {
  static uint32_t arrivals;
  if (code == 0) await_both(&arrivals);
}
#else
static void put(int box, uint32_t word) {
  fence();
  BOX(box, DATA) = word;
}

static uint32_t take(int box) {
  while (BOX(box, LEVEL) == 0) continue;
  return BOX(box, DATA);
}

void send(uint32_t word) { put(!own_index(), word); }

uint32_t receive(void) { return take(own_index()); }

void notify_core1(void) { put(NOTIFICATIONS, 1); }

void allow_interrupts(void) {
  BOX(NOTIFICATIONS, ENABLE) = 1;
  unmask();
}

HANDLER void on_interrupt(void) {
  if (BOX(NOTIFICATIONS, DATA) != 0) on_notification();
}

void meet(void) {
  put(MEETING + !own_index(), 1);
  take(MEETING + own_index());
}

static void before_exit(int code) {}
#endif

void start(uint32_t core) {
#ifdef __ARM_FP
  REGISTER(0xe000ed88) |= 0xf << 20;
#endif
  uint32_t ending[] = {0x20026, core == 0 ? core0() : core1()};
  before_exit(ending[1]);
  semihost(0x20, ending);
}
