/* Seeded settings of the MPU, each probed by the same few loops, which are therefore hot when the settings change.
   It prints a record for each loop. Sizes are shifted left by SCALE. */
#include "guest.h"

/* Its first half is for data, and its second is filled with `bx lr`. */
#define ARENA 0x20100000
#define HALF (0x200 << SCALE)
#define FULL_ACCESS (3 << 24)
#define NEVER_EXECUTE (1 << 28)

static volatile uint32_t faults, digest;

__attribute__((used)) static void on_exception(uint32_t *frame) {
  uint32_t status = CFSR;
  if (MRS(ipsr) == SVCALL) {
    MSR(control, 0);
    return;
  }
  faults++;
  digest = digest * 31 + status + frame[6] + (status & 0x80 ? MMFAR : 0) + MRS(ipsr);
  CFSR = status;
  /* A failed fetch returns to the caller, and a failed access is skipped. */
  frame[6] = status & 1 ? frame[5] & ~1 : frame[6] + 4;
}

__attribute__((naked)) void handler(void) { ASM("mov r0, sp; b on_exception"); }

#define PROBE(name, code, first)                                                                                \
  __attribute__((noinline)) static uint32_t name(uint32_t start, uint32_t step) {                               \
    uint32_t sum = 0;                                                                                           \
    for (uint32_t at = ARENA + first + start; at < ARENA + first + HALF - 16; at += step)                       \
      ASM("mov r0, %1; mov r1, %1; mov r2, %1; " code "; add %0, r1",                                           \
          : "+r"(sum) : "r"(at) : "r0", "r1", "r2", "r3", "lr", "memory");                                      \
    return sum;                                                                                                 \
  }

PROBE(load, "ldr.w r1, [r0]", 0)
PROBE(load_byte, "ldrb.w r1, [r0, #3]", 0)
PROBE(store, "str.w r1, [r0]", 0)
PROBE(load_unprivileged, "ldrt r1, [r0]", 0)
PROBE(store_unprivileged, "strht r1, [r0]", 0)
PROBE(load_several, "ldm.w r0, {r1-r3}; mov r1, #0", 0)
PROBE(update, "ldr.w r1, [r0]; add r1, #1; str.w r1, [r0]", 0)
PROBE(call, "add r0, #1; blx r0", HALF)

static uint32_t (*const probes[])(uint32_t, uint32_t) = {
    load, load_byte, store, load_unprivileged, store_unprivileged, load_several, update, call};

static void change_region(uint32_t number) {
  static const uint8_t permissions[] = {0, 1, 2, 3, 3, 5, 6, 7};
  uint32_t log_size = 5 + SCALE + below(0) % 6, base = ARENA + (below(2 * HALF) & -(1 << log_size));
  uint32_t subregions = log_size >= 8 + SCALE && below(2) ? below(256) << 8 : 0;
  set_region(number, base, log_size, permissions[below(8)] << 24 | (below(4) ? 0 : NEVER_EXECUTE) | subregions);
  if (below(8) == 0) MPU_RASR &= ~1;
}

void _start(void) {
  seed = SEED;
  for (uint32_t at = 0; at < HALF; at += 4) WORD(ARENA + HALF + at) = 0x47704770;
  set_region(0, 0, 22, 6 << 24);
  set_region(1, 0x20000000, 20, FULL_ACCESS | NEVER_EXECUTE);
  set_region(2, (uint32_t)OUTPUT, 21, FULL_ACCESS | NEVER_EXECUTE);
  /* QEMU applies the rights of a disabled subregion to all of its 1 KiB, unless a higher region lies in there. */
  set_region(7, ARENA + 2 * HALF - 32, 5, FULL_ACCESS);
  for (uint32_t round = 0; round < 400; round++) {
    uint32_t probe = below(8), control = below(8) ? 1 | below(2) << 2 : 0, mode = below(8);
    if (below(2)) change_region(3 + below(4));
    SHCSR = below(4) ? 1 << 16 : 0;
    if (below(4) == 0) MPU_CTRL = control;
    RUN("dsb; isb");
    /* With FAULTMASK set, and HFNMIENA clear, the MPU stands aside. */
    if (mode == 0) RUN("cpsid f");
    if (mode > 4) MSR(control, 1);
    faults = 0;
    uint32_t sum = probes[probe](4 * below(8), 4 * ((3 + below(8)) << SCALE));
    RUN("cpsie f; svc 0");
    put_word(probe);
    put_word(mode);
    put_word(MPU_CTRL);
    put_word(faults);
    put_word(digest);
    put_word(sum);
  }
  MPU_CTRL = 0;
  finish();
}
