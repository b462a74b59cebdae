/* Seeded scenarios of nested exceptions. Software raises every one, so their order does not depend on timing.
   It prints a record of the state at each entry to a handler, at each exit, and at the end of each episode. */
#include "guest.h"

enum { ENTRY, EXIT, EPISODE };
static uint32_t fuel, depth, result;

static void record(uint32_t kind, uint32_t exc_return, const uint32_t *frame) {
  uint32_t floats = 0;
  put_word(kind);
  put_word(depth);
  put_word(MRS(ipsr));
  put_word(exc_return);
  put_word((uint32_t)frame);
  for (int index = 0; index < 8; index++) put_word(frame[index]);
  for (int index = 8; index < 25 && !(exc_return & 16); index++) floats = floats * 31 + frame[index];
  put_word(floats);
  put_word(result);
  put_word(MRS(control));
  put_word(MRS(primask));
  put_word(ISPR);
#if MAINLINE
  put_word(ICSR);
  put_word(MRS(basepri));
  put_word(MRS(faultmask));
  put_word(IABR);
  put_word(SHCSR);
  put_word(HFSR);
#else
  /* QEMU shows RETTOBASE here too, which ARMv6-M does not have. */
  put_word(ICSR & ~0x800);
  for (int index = 0; index < 5; index++) put_word(0);
#endif
#ifdef __ARM_FP
  put_word(FPCCR);
  put_word(FPCAR);
#else
  put_word(0);
  put_word(0);
#endif
}

/* A store that may raise an exception: with SP at either alignment, or in the middle of an IT block. */
static void store(volatile uint32_t *address, uint32_t value) {
  uint32_t sum = below(0);
  switch (below(4)) {
  case 0:
    ASM("sub sp, #4; str %1, [%2]; adcs %0, %1; add sp, #4", : "+l"(sum) : "l"(value), "l"(address) : "cc", "memory");
    break;
#if MAINLINE
  case 1:
    ASM("cmp %0, %0; itete eq; streq %1, [%2]; addne %0, #1; addeq %0, #2; addne %0, #4",
        : "+l"(sum) : "l"(value), "l"(address) : "cc", "memory");
    break;
#endif
  default:
    ASM("cmp %0, %1; str %1, [%2]; adcs %0, %1", : "+l"(sum) : "l"(value), "l"(address) : "cc", "memory");
  }
  result += sum;
}

/* Eight interrupts, spread over the registers of the NVIC. */
static uint32_t any_interrupt(void) { return below(8) * 4 + 2; }

/* Few values, so that priorities are often equal, or differ only in the subpriority. */
static uint32_t any_priorities(void) { return below(0) & 0xe1e1e1e1; }

/* An SVC that cannot pre-empt becomes a HardFault, and one at a negative priority would lock the core up. */
static void call_supervisor(void) {
  if (MRS(ipsr) == NMI || MRS(ipsr) == HARD_FAULT) return;
#if MAINLINE
  if (MRS(faultmask)) return;
  if (below(2)) MSR(control, MRS(control) | 1);
#endif
  RUN("svc 1");
}

static void use_float(void) {
#ifdef __ARM_FP
  uint32_t bits = below(0), sum, fpscr;
  /* A new context takes its modes from the FPDSCR. The rest is UNKNOWN: QEMU clears it, and these cores keep it. */
  if (!(MRS(control) & 4))
    ASM("vmrs %0, fpscr; and %0, %1; vmsr fpscr, %0; vmov.f32 s0, #1.0; vmov.f32 s15, #3.0",
        : "=&r"(fpscr) : "r"(FPCCR >> 31 ? 0x07c00000 : 0));
  if (below(4) == 0) ASM("vmsr fpscr, %0", :: "r"(below(0) & 0xf7c0009f));
  ASM("vmov s1, %2; vcvt.f32.s32 s1, s1; vadd.f32 s0, s0, s1; vsub.f32 s15, s0, s15; vadd.f32 s16, s15, s16;"
      "vmov %0, s16; vmrs %1, fpscr", : "=r"(sum), "=r"(fpscr) : "r"(bits));
  result = result * 31 + sum + fpscr;
#endif
}

static void act(void) {
  switch (below(32)) {
  case 0 ... 6: store(&ISPR, 1 << any_interrupt()); break;
  case 7 ... 8: store(&ISPR, below(0) & 0x44444444); break;
  case 9: store(&ICPR, 1 << any_interrupt()); break;
  case 10: store(&ICER, 1 << any_interrupt()); break;
  case 11: store(&ISER, 0x44444444); break;
  case 12: store(&IPR(below(8)), any_priorities()); break;
  case 13 ... 14: store(&ICSR, 1 << 28); break;
  case 15: store(&ICSR, 1 << (25 + below(4))); break;
  case 16: store(&ICSR, below(2) ? 1u << 31 : 1 << 26); break;
  case 17: call_supervisor(); break;
  case 18: RUN("cpsid i"); break;
  case 19: RUN("cpsie i"); break;
  case 20: MSR(primask, below(4) == 0); break;
#if MAINLINE
  case 21: MSR(basepri, below(2) ? any_priorities() : 0); break;
  case 22: MSR(basepri_max, any_priorities()); break;
  /* QEMU lets NMI and HardFault set FAULTMASK. */
  case 23: if (MRS(ipsr) != NMI && MRS(ipsr) != HARD_FAULT) RUN("cpsid f"); break;
  case 24: if (below(2)) RUN("cpsie f"); else MSR(faultmask, 0); break;
  case 25: store(&STIR, any_interrupt()); break;
  case 26: store(&AIRCR, AIRCR_KEY | below(8) << 8); break;
#endif
  default: use_float();
  }
}

/* Returns which of the instructions that can end a handler is to do so. */
__attribute__((used)) static uint32_t on_exception(uint32_t exc_return, uint32_t *msp, uint32_t *psp) {
  uint32_t *frame = exc_return & 4 ? psp : msp;
  depth++;
  record(ENTRY, exc_return, frame);
#if MAINLINE
  MSR(control, MRS(control) & ~1);
  HFSR = HFSR;
#endif
  for (uint32_t count = below(8); count > 0 && fuel > 0; count--) fuel--, act();
  record(EXIT, exc_return, frame);
  depth--;
  return below(4);
}

__attribute__((naked)) void handler(void) {
  ASM("mov r0, lr; mov r1, sp; mrs r2, psp; push {r0, lr}; bl on_exception; cmp r0, #1; bhi 2f; beq 1f; pop {r0, pc};"
#if MAINLINE
      "1: add sp, #4; ldr pc, [sp], #4;"
#else
      "1:"
#endif
      "2: pop {r0, r1}; bx r1");
}

__attribute__((used)) static void episode(void) {
  for (fuel = 40; fuel > 0;) fuel--, act();
  store(&ISER, 0x44444444);
  RUN("cpsie i");
#if MAINLINE
  RUN("cpsie f");
  MSR(basepri, 0);
#endif
  record(EPISODE, 16, (const uint32_t *)MAIN_STACK);
}

__attribute__((naked)) static void episode_on_process_stack(void) {
  ASM("push {r4, lr}; movs r4, #2; mrs r0, control; orrs r0, r4; msr control, r0; isb; bl episode;"
      "mrs r0, control; bics r0, r4; msr control, r0; isb; pop {r4, pc}");
}

void _start(void) {
  seed = SEED;
  MSR(psp, PROCESS_STACK);
#ifdef __ARM_FP
  CPACR = 0xf << 20;
#endif
  for (int count = 0; count < EPISODES; count++) {
    for (int index = 0; index < 8; index++) IPR(index) = any_priorities();
    SHPR(2) = any_priorities();
    SHPR(3) = any_priorities();
    /* With STKALIGN clear, QEMU does not align a frame that has floating-point registers, and then corrupts it. */
#if MAINLINE && !defined __ARM_FP
    CCR = below(4) ? 0x200 : 0;
#endif
#ifdef __ARM_FP
    FPCCR = below(2) ? 3u << 30 : below(4) << 30;
    FPDSCR = below(0);
    if (below(2)) MSR(control, 0);
#endif
    if (below(2)) episode();
    else episode_on_process_stack();
  }
  finish();
}
