/* Ways to go wrong, on every core type. A test writes its choice over MARK, and finds lines by the words after "at:". */
#define MARK 0x5a17c0de
#define NOINLINE __attribute__((noinline, noclone, used))
#define INLINE static inline __attribute__((always_inline))

enum { STORE, NULL_CALL, ZEROS, RECURSION, LOCK_UP, SPIN, SLEEP, STUB, STUCK_STUB, ATTRIBUTE, STUCK_ATTRIBUTE, NESTED };

volatile unsigned choice = MARK, sink, empty[64];
void (*volatile pointer)(void);

INLINE void poke(void) {
  *(volatile unsigned *)0x70000000 = 1; /* at: poke */
}

NOINLINE int recurse(int depth) {
  volatile unsigned words[16];
  for (int i = 0; i < 16; i++) words[i] = 0xe1a01001;
  return recurse(depth + 1) + words[3]; /* at: recurse */
}

NOINLINE void leaf(void) {
  volatile unsigned words[6];
  words[0] = sink;
  if (choice == STORE) poke(); /* at: store */
#if __thumb__
  if (choice == ZEROS) pointer = (void (*)(void))((unsigned)&empty[32] + 1);
#else
  if (choice == ZEROS) pointer = (void (*)(void))&empty[32];
#endif
  if (choice == NULL_CALL || choice == ZEROS) pointer(); /* at: call */
  if (choice == RECURSION) recurse(0);
  while (choice >= SPIN && choice != SLEEP) sink++; /* at: spin */
  sink = words[0];
}

NOINLINE void middle(void) {
  leaf(); /* at: middle */
  sink++;
}

#if __riscv
#define HANDLER __attribute__((interrupt, aligned(4)))
#define SLEEP_NOW "wfi"
extern void stub(void), stuck_stub(void);
#elif __ARM_ARCH_PROFILE == 'M'
#define HANDLER
#define SLEEP_NOW "wfi"
#else
#define HANDLER __attribute__((interrupt("IRQ"), target("arm")))
#define SLEEP_NOW "bl sleep"
#endif

NOINLINE HANDLER void handler(void) {
#if __ARM_ARCH_PROFILE == 'M'
  if (choice == NESTED) __asm volatile("str %0, [%1]; isb" ::"r"(1u << 31), "r"(0xe000ed04)); /* at: nest */
#endif
  middle(); /* at: handler */
  sink++;
}

NOINLINE HANDLER void stuck_handler(void) {
  for (;;) middle(); /* at: stuck */
}

/* It calls nothing, so only the link register knows its caller. */
NOINLINE void interrupted(void) {
  volatile unsigned odd = 1;
#if __riscv
  void (*const entries[])(void) = {stub, stuck_stub, handler, stuck_handler};
  __asm volatile("csrw mtvec, %0; ecall" ::"r"(entries[choice - STUB])); /* at: ecall */
#elif __ARM_ARCH_PROFILE == 'M'
#ifdef __ARM_FP
  __asm volatile("vmov s0, r0");
#endif
  __asm volatile("svc 0; nop"); /* at: svc */
#else
  extern void (*irq_entry)(void), stub(void), stuck_stub(void);
  irq_entry = choice == STUB ? stub : choice == STUCK_STUB ? stuck_stub : choice == ATTRIBUTE ? handler : stuck_handler;
  *(volatile unsigned *)0x10140010 = 1;
  __asm volatile("str %0, [%1]; nop; nop" ::"l"(1), "l"(0x10140018)); /* at: irq */
#endif
  sink = odd;
}

NOINLINE void outer(void) {
#if __ARM_ARCH_PROFILE == 'M'
  if (choice == LOCK_UP) {
    __asm volatile("str %0, [%1]" ::"l"(handler), "l"(12)); /* the HardFault vector */
    choice = STORE;
  }
#endif
  if (choice == SLEEP) __asm volatile(SLEEP_NOW "; nop" ::: "memory");
  if (choice >= STUB) interrupted(); /* at: outer */
  else middle();
  sink++;
}

NOINLINE int main(void) {
  outer(); /* at: main */
  return sink;
}

#if __riscv
__asm("  .section .text.start\n .global _start\n"
      "_start: li sp, 0x80010000\n la t0, trap_stack\n csrw mscratch, t0\n call main\n"
      "  .macro enter\n csrrw sp, mscratch, sp\n addi sp, sp, -16\n sw ra, 0(sp)\n csrr t0, mepc\n sw t0, 4(sp)\n .endm\n"
      "  .balign 4\n"
      "stub: enter\n call middle\n lw t0, 4(sp)\n csrw mepc, t0\n lw ra, 0(sp)\n addi sp, sp, 16\n csrrw sp, mscratch, sp\n mret\n"
      "  .balign 4\n"
      "stuck_stub: enter\n call middle\n 1: j 1b\n"
      "  .bss\n .space 512\n trap_stack:\n .text");
#elif __ARM_ARCH_PROFILE == 'M'
/* The thread runs on the process stack, which starts off the alignment that frames have. */
__attribute__((naked)) void _start(void) {
#ifdef __ARM_FP
  __asm("ldr r0, =0xe000ed88; ldr r1, =0xf00000; str r1, [r0]");
#endif
  __asm("ldr r0, =0xe000ed14; ldr r1, =0x200; str r1, [r0]");
  __asm("ldr r0, =0xfffc; msr psp, r0; movs r0, #2; msr control, r0; isb; bl main; .ltorg");
}
__attribute__((section(".text.start"), used)) static void *const vectors[12] = {(void *)0x20000, _start, stuck_handler, [11] = handler};
#else
__asm("  .section .text.start\n .arm\n .global _start, irq_entry\n .type sleep, %function\n"
      "  .word 0, 0, 0, 0, 0, 0\n ldr pc, irq_entry\n .word 0\n irq_entry: .word 0\n"
      "_start: msr cpsr_c, #0xd2\n mov sp, #0x20000\n msr cpsr_c, #0x5f\n mov sp, #0x10000\n bl main\n"
      "sleep: mcr p15, 0, r0, c7, c0, 4\n bx lr\n"
      /* As a handler does that lets interrupts nest, it calls C in system mode. */
      "stub: sub lr, lr, #4\n push {lr}\n mrs lr, spsr\n push {r0-r3, r12, lr}\n msr cpsr_c, #0xdf\n push {r4, lr}\n bl middle\n"
      "  pop {r4, lr}\n msr cpsr_c, #0xd2\n pop {r0-r3, r12, lr}\n msr spsr_cxsf, lr\n ldm sp!, {pc}^\n"
      "stuck_stub: push {r0-r3, r12, lr}\n bl middle\n b .\n .text");
#endif
