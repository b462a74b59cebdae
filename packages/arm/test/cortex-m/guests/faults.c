/* Makes each kind of fault, and prints what its handler sees. With ESCALATES, the configurable faults stay disabled. */
#include "lines.h"

#define UNMAPPED "0x60000000"
#define SCRATCH "0x20100000"
#define GUARDED "0x20101000"

static void *recovery[5];
static void (*in_svc)(void);
static uint32_t origin;

static void recover(void) { __builtin_longjmp(recovery, 1); }

/* Goes back to privileged thread mode on the main stack, whatever was active. */
__attribute__((noreturn)) static void leave(void) {
  uint32_t *frame = (uint32_t *)(PROCESS_STACK - 0x1000);
  frame[6] = (uint32_t)recover & ~1;
  frame[7] = 1 << 24;
#if MAINLINE
  static const uint16_t active_bits[16] = {[4] = 1, [5] = 2, [6] = 8, [SVCALL] = 0x80};
  SHCSR &= 0x70000 | active_bits[MRS(ipsr)];
#endif
  MSR(control, 0);
  ASM("msr msp, %0; bx %1", :: "r"(frame), "r"(0xfffffff9) : "memory");
  __builtin_unreachable();
}

/* Returns a function to jump to, with LR and SP as the handler got them. */
__attribute__((used)) static void *on_exception(uint32_t exc_return, uint32_t *msp, uint32_t *psp) {
  uint32_t *frame = exc_return & 4 ? psp : msp;
  void *next = in_svc;
  in_svc = 0;
  if (MRS(ipsr) == SVCALL && next) return next;
  field("exception", MRS(ipsr));
#if MAINLINE
  uint32_t status = CFSR;
  MPU_CTRL = 0;
  field("cfsr", status);
  field("hfsr", HFSR);
  if (status & 0x80) field("mmfar", MMFAR);
  if (status & 0x8000) field("bfar", BFAR);
  if (SHCSR & 0xf000) field("pending", SHCSR & 0xf000);
  CFSR = status;
  HFSR = HFSR;
#endif
  field("lr", exc_return);
  if ((uint32_t)frame >> 20 == 0x200) {
    /* An address in the case's own code is given from its label 1. */
    field("pc", frame[6] - origin < 0x100 ? frame[6] - origin : frame[6]);
    field("xpsr", frame[7] & 0x0700fdff);
  }
  leave();
}

__attribute__((naked)) void handler(void) {
  ASM("mov r0, lr; mov r1, sp; mrs r2, psp; push {r0, r1}; bl on_exception; pop {r1, r2}; mov lr, r1; bx r0");
}

__attribute__((noinline)) static void attempt(const char *name, void (*code)(void)) {
  begin(name);
  if (__builtin_setjmp(recovery) == 0) {
    code();
    RUN("svc 0");
  }
  RUN("cpsie i");
  in_svc = 0;
  MSR(psp, PROCESS_STACK);
#if MAINLINE
  CCR = 0x200;
  VTOR = 0;
  MSR(basepri, 0);
  MPU_CTRL = 0;
#endif
#ifdef __ARM_FP
  CPACR = 0;
  FPCCR = 3u << 30;
#endif
}

/* A case that meets no fault ends in the SVC that follows its code. */
#define FUNCTION(name, text) __attribute__((naked)) void name(void) { ASM(text "; .ltorg"); }
#define CASE(name, before, text)                                                                   \
  {                                                                                                \
    FUNCTION(code, "ldr r0, =origin; ldr r1, =1f; str r1, [r0];" before "; 1:" text "; svc 0")     \
    attempt(name, code);                                                                           \
  }
/* Runs `text` as the handler of an SVC. */
#define IN_HANDLER(name, before, text)                                                             \
  {                                                                                                \
    FUNCTION(body, text)                                                                           \
    in_svc = body;                                                                                 \
    CASE(name, before, "svc 0")                                                                    \
  }
#define AT(address) "ldr r0, =" address ";"
#define SET(address, value) "ldr r0, =" address "; ldr r1, =" value "; str r1, [r0]; dsb; isb;"
#define SET_CCR(value) SET("0xe000ed14", value)
#define SET_CONTROL(value) "movs r1, #" value "; msr control, r1; isb;"
#define ON_STACK(address) AT(address) "msr psp, r0;" SET_CONTROL("2")
#define UNPRIVILEGED SET_CONTROL("1")
#define WITH_MPU SET("0xe000ed94", "5")
#define WITH_FPU SET("0xe000ed88", "0xf00000")

static void on_every_core(void) {
  CASE("no fault", "", "nop")
  CASE("udf", "", "udf #1")
  CASE("wide udf", "", ".inst.w 0xf7f0a000")
  CASE("blx to ARM state", "", ".inst.w 0xf000e800")
  CASE("setend", "", ".inst.n 0xb658")
  CASE("breakpoint", "", "bkpt 1")
  CASE("cbz", "movs r0, #1", ".inst.n 0xb100")
  CASE("it", "", ".inst.n 0xbf08; nop")
  CASE("clrex", "", ".inst.w 0xf3bf8f2f")
  CASE("wide branch", "", ".inst.w 0xf000b800")
  CASE("coprocessor", "", ".inst.w 0xee100f10")
  CASE("FPU off", "", ".inst.w 0xee300a00")
  CASE("bx to even", "ldr r0, =2f", "bx r0; .balign 4; 2: nop")
  CASE("blx to even", "ldr r0, =2f", "blx r0; .balign 4; 2: nop")
  CASE("pop to even", "ldr r0, =2f; push {r0}", "pop {pc}; .balign 4; 2: nop")
  CASE("mov to even", "ldr r0, =2f", "mov pc, r0; .balign 4; 2: nop")
  CASE("unaligned load", AT(SCRATCH "+ 1"), "ldr r1, [r0]")
  CASE("unaligned store", AT(SCRATCH "+ 1"), "strh r1, [r0]")
  CASE("unaligned ldm", AT(SCRATCH "+ 2"), "ldm r0!, {r1, r2}")
  CASE("unaligned stm", AT(SCRATCH "+ 2"), "stm r0!, {r1}")
  CASE("unmapped load", AT(UNMAPPED "+ 3"), "ldrb r1, [r0]")
  CASE("unmapped store", AT(UNMAPPED), "str r1, [r0]")
  CASE("unmapped ldm", AT(UNMAPPED), "ldm r0!, {r1, r2}")
  CASE("unmapped fetch", AT(UNMAPPED "+ 1"), "bx r0")
  CASE("fetch from devices", AT("0xa0000001"), "bx r0")
  CASE("svc with PRIMASK", "cpsid i", "svc 0; nop")
  CASE("udf with PRIMASK", "cpsid i", "udf #1")
  CASE("udf on the process stack", SET_CONTROL("2"), "udf #1")
}

#if MAINLINE
static void on_mainline(void) {
  CASE("EXC_RETURN in thread mode", AT("0xfffffff9"), "bx r0")
  CASE("division", "movs r1, #0", "udiv r0, r0, r1")
  CASE("trapped udiv", SET_CCR("0x210") "movs r1, #0", "udiv r0, r0, r1")
  CASE("trapped sdiv in IT", SET_CCR("0x210") "movs r1, #0", "ite eq; sdiveq r0, r0, r1; movne r0, r0")
  CASE("skipped udf", "movs r1, #0", "it ne; .inst.n 0xde01")
  CASE("svc in IT", "movs r1, #0", "ite eq; svceq 0; movne r0, r0")
  CASE("trapped load", SET_CCR("0x208") AT(SCRATCH "+ 2"), "ldr r1, [r0]")
  CASE("trapped store", SET_CCR("0x208") AT(SCRATCH "+ 1"), "strh r1, [r0]")
  CASE("unaligned ldrd", AT(SCRATCH "+ 2"), "ldrd r1, r2, [r0]")
  CASE("unaligned ldrex", AT(SCRATCH "+ 2"), "ldrex r1, [r0]")
  CASE("unaligned strexh", AT(SCRATCH "+ 1"), "strexh r2, r1, [r0]")
  CASE("ldm past the end", AT("0x00000000 - 4"), "ldm r0, {r1, r2}")
  CASE("udf under BASEPRI", "movs r0, #0x40; msr basepri, r0", "udf #1")
  CASE("unprivileged read of the SCS", UNPRIVILEGED AT("0xe000ed00"), "ldr r1, [r0]")
  CASE("unprivileged write to the SCS", UNPRIVILEGED AT("0xe000e010"), "str r1, [r0]")
  CASE("ldrt from the SCS", AT("0xe000ed00"), "ldrt r1, [r0]")
  CASE("strt to the SCS", AT("0xe000e014"), "strt r1, [r0]")
  CASE("unprivileged STIR", UNPRIVILEGED AT("0xe000ef00"), "str r1, [r0]")
  CASE("permitted STIR", SET_CCR("0x202") UNPRIVILEGED AT("0xe000ef00"), "str r1, [r0]")
  CASE("unprivileged cpsid", UNPRIVILEGED, "cpsid i; cpsid f; msr primask, r1; movs r1, #0; msr control, r1")
  CASE("protected load", WITH_MPU AT(GUARDED "+ 6"), "ldrh r1, [r0]")
  CASE("protected end of stm", WITH_MPU AT(GUARDED "- 4"), "stm r0, {r1, r2}")
  CASE("protected fetch", WITH_MPU AT(GUARDED "+ 1"), "bx r0")
  CASE("no background", WITH_MPU UNPRIVILEGED AT(SCRATCH), "ldr r1, [r0]")
  CASE("unmapped stacking", ON_STACK(UNMAPPED "+ 0x100"), "svc 0")
  CASE("protected stacking", WITH_MPU ON_STACK(GUARDED "+ 0x100"), "svc 0")
  CASE("unmapped stacking of a fault", ON_STACK(UNMAPPED "+ 0x100"), "udf #1")
  IN_HANDLER("plain return", "", "bx lr")
  IN_HANDLER("unmapped unstacking", SET_CONTROL("2"), AT(UNMAPPED) "msr psp, r0; bx lr")
  IN_HANDLER("protected unstacking", WITH_MPU SET_CONTROL("2"), AT(GUARDED) "msr psp, r0; bx lr")
  IN_HANDLER("reserved EXC_RETURN", "", "sub lr, #4; bx lr")
  IN_HANDLER("return to no handler", "", "sub lr, #8; bx lr")
  IN_HANDLER("return when inactive", "", AT("0xe000ed24") "ldr r1, [r0]; bic r1, #0x80; str r1, [r0]; isb; bx lr")
  IN_HANDLER("frame with an IPSR", "", "ldr r0, [sp, #28]; orr r0, #14; str r0, [sp, #28]; bx lr")
  IN_HANDLER("frame without T", "", "ldr r0, [sp, #28]; bic r0, #1 << 24; str r0, [sp, #28]; bx lr")
  IN_HANDLER("return by mov", "", "mov pc, lr")
  IN_HANDLER("return by blx", "", "mov r0, lr; blx r0")
  IN_HANDLER("return by ldm", "", "push {r4, lr}; ldmia.w sp!, {r4, pc}")
  IN_HANDLER("svc in its handler", "", "svc 0")
  IN_HANDLER("udf in a handler", "", "udf #1")
}
#endif

#ifdef __ARM_FP
static void with_float(void) {
  CASE("FPU on", WITH_FPU, "vadd.f32 s0, s0, s0")
  CASE("privileged FPU", SET("0xe000ed88", "0x500000"), "vmov s0, r0")
  CASE("unprivileged FPU", SET("0xe000ed88", "0x500000") "vmov s0, r0;" UNPRIVILEGED, "vmov s0, r0")
  CASE("FPU off again", WITH_FPU "vmov s0, r0;" SET("0xe000ed88", "0"), "vmrs r0, fpscr")
  CASE("double precision", WITH_FPU, ".inst.w 0xee300b00")
  CASE("unaligned vldr", WITH_FPU AT(SCRATCH "+ 2"), "vldr s0, [r0]")
  CASE("unmapped vstm", WITH_FPU AT(UNMAPPED), "vstm r0, {s0-s3}")
  CASE("full stacking with the FPU off",
       WITH_FPU SET("0xe000ef34", "0x80000000") "vmov s0, r0;" SET("0xe000ed88", "0"), "svc 0")
  IN_HANDLER("full unstacking with the FPU off", WITH_FPU "vmov s0, r0", "vmov s0, r0;" SET("0xe000ed88", "0") "bx lr")
  IN_HANDLER("unmapped lazy stacking", WITH_FPU "vmov s0, r0", SET("0xe000ef38", UNMAPPED) "vmov s0, r0; bx lr")
  IN_HANDLER("protected lazy stacking",
             WITH_MPU WITH_FPU "vmov s0, r0", SET("0xe000ef38", GUARDED) "vmov s0, r0; bx lr")
}
#endif

void _start(void) {
  MSR(psp, PROCESS_STACK);
  ASM("", :: "r"(&origin));
#if MAINLINE
  SHCSR = ESCALATES ? 0 : 0x70000;
  SHPR(1) = 0x404040;
  SHPR(2) = 0x80000000;
  set_region(0, 0, 22, 6 << 24);
  set_region(1, 0x20000000, 20, 3 << 24);
  set_region(2, 0x20101000, 12, 0);
#endif
  /* The second pass finds the code translated. */
  for (int pass = 0; pass < 2; pass++) {
    on_every_core();
#if MAINLINE
    on_mainline();
#endif
#ifdef __ARM_FP
    with_float();
#endif
  }
  finish();
}
