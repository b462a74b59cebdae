/* Runs each operation with all flags clear, on operands so short that about half of the results are exact. */
#include "../../../tools/guests/guest.h"

static uint32_t operand(void) {
  static const uint32_t exponents[] = {0, 1, 2, 64, 97, 126, 127, 127, 127, 128, 130, 150, 151, 158, 190, 254, 255};
  uint32_t fraction = random_word() & 0x7fffff & -(1u << (23 - random_below(random_below(4) ? 4 : 24)));
  return (random_word() & 1u << 31) | exponents[random_below(COUNT_OF(exponents))] << 23 | fraction;
}

#define TRY(instruction)                                                                                      \
  for (int i = 0; i < 4000; i++) {                                                                            \
    uint32_t d = operand(), n = operand(), m = operand(), flags, mode = i % 16 == 0 ? random_below(8) << 22 : 0; \
    if (i % 5 == 0) m = (int32_t)m >> (i & 31);                                                               \
    __asm__ volatile("vmov s0, %0; vmov s1, s2, %2, %3; vmsr fpscr, %4; " instruction                         \
                     "; vmrs %1, fpscr; vmsr fpscr, %5; vmov %0, s0"                                          \
                     : "+&r"(d), "=&r"(flags) : "r"(n), "r"(m), "r"(mode), "r"(0) : "s0", "s1", "s2");        \
    fold(d), fold(flags);                                                                                     \
  }                                                                                                           \
  report(instruction)

int main(void) {
  TRY("vadd.f32 s0, s1, s2");
  TRY("vsub.f32 s0, s1, s2");
  TRY("vmul.f32 s0, s1, s2");
  TRY("vnmul.f32 s0, s1, s2");
  TRY("vmla.f32 s0, s1, s2");
  TRY("vnmla.f32 s0, s1, s2");
  TRY("vfms.f32 s0, s1, s2");
  TRY("vfnms.f32 s0, s1, s2");
  TRY("vdiv.f32 s0, s1, s2");
  TRY("vsqrt.f32 s0, s2");
  TRY("vcmpe.f32 s1, s2");
  TRY("vcvt.f32.s32 s0, s2");
  TRY("vcvt.f32.u32 s0, s2");
  TRY("vcvt.s32.f32 s0, s2");
  TRY("vcvtr.u32.f32 s0, s2");
}
