/* For every built-in type of core: uses an alarm's interrupt, a slow memory and a shared one, and exits with what it saw. */
#include <stdint.h>

#define ALARM ((volatile uint32_t *)0x60000000)
#define SLOW ((volatile uint32_t *)0x60001000)
#define SRAM ((volatile uint32_t *)0x40000000)

enum { DELAY, CLEAR, NOW };

static volatile uint32_t interrupts, interrupted_at;
static uint32_t stack[256] __attribute__((used, aligned(8)));

#if defined __riscv
#define HANDLER __attribute__((interrupt, aligned(4)))
#elif __ARM_ARCH_PROFILE == 'M'
#define HANDLER
#else
#define HANDLER __attribute__((interrupt("IRQ")))
#endif

HANDLER __attribute__((used)) void on_interrupt(void) {
  interrupted_at = ALARM[NOW];
  ALARM[CLEAR] = 1;
  interrupts++;
}

#if defined __riscv
#define WAIT "wfi"
__asm__(".section .start, \"ax\"\n.global _start\n_start: la sp, stack + 1024; la t0, on_interrupt; csrw mtvec, t0\n"
        "li t0, 0x800; csrw mie, t0; csrsi mstatus, 8; call main\n"
        "li t0, 0x20026; sw t0, -8(sp); sw a0, -4(sp); addi a1, sp, -8; li a0, 0x20\n"
        ".option push; .option norvc; slli zero, zero, 31; ebreak; srai zero, zero, 7; .option pop\n.text");
#elif __ARM_ARCH_PROFILE == 'M'
#define WAIT "wfi"
__asm__(".syntax unified\n.section .start, \"ax\"\n.word stack + 1024, _start\n.space 56\n.word on_interrupt\n"
        ".global _start\n.thumb_func\n_start: ldr r0, =0xe000e100; movs r1, #1; str r1, [r0]; bl main\n"
        "movs r1, r0; ldr r0, =0x20026; push {r0, r1}; mov r1, sp; movs r0, #0x20; bkpt 0xab\n.ltorg\n.text");
#else
#define WAIT "mcr p15, 0, r0, c7, c0, 4"
__asm__(".section .start, \"ax\"\n.global _start\n_start: b 1f\n.space 20\nb on_interrupt\n"
        "1: msr cpsr_c, #0xd2; ldr sp, =stack + 256; msr cpsr_c, #0x53; ldr sp, =stack + 1024; bl main\n"
        "mov r1, r0; ldr r0, =0x20026; push {r0, r1}; mov r1, sp; mov r0, #0x20; svc 0x123456\n.ltorg\n.text");
#endif

/* One instruction with two accesses, where the core has one. */
static uint32_t sum_of_two(volatile uint32_t *words) {
#if defined __riscv
  return words[0] + words[1];
#else
  register uint32_t first __asm__("r2"), second __asm__("r3");
  __asm__ volatile("ldmia %2!, {r2, r3}" : "=&r"(first), "=&r"(second), "+l"(words) : : "memory");
  return first + second;
#endif
}

int main(void) {
  uint32_t seen = 0;
  for (uint32_t round = 0; round < 6; round++) {
    /* The interrupt comes while the core computes, while it waits for the slow memory, or while it sleeps. */
    ALARM[DELAY] = round % 4 == 1 ? 150 + round : 3001 + round;
    if (round % 4 == 2) __asm__ volatile(WAIT ::: "memory");
    for (uint32_t lap = 0; interrupts == round; lap++) {
      if (round % 4 == 1) SLOW[lap & 1] = lap, seen += sum_of_two(SLOW);
      seen = 3 * seen + lap;
    }
    seen += interrupted_at;
  }
  SLOW[0] = 0x01020304;
  ((volatile uint8_t *)SLOW)[1] = 0x80;
  SRAM[0] = ((volatile uint16_t *)SLOW)[0];
  SRAM[1] = interrupts;
  return sum_of_two(SRAM) == 0x8004 + 6 ? 1 + (seen >> 8) : 0;
}
