#include "board.h"

#define SELECT REGISTER(VIC + 0x0c)
#define RAISE REGISTER(VIC + 0x18)
#define LOWER REGISTER(VIC + 0x1c)
#define VECTOR REGISTER(VIC + 0x30)
#define DEFAULT_VECTOR REGISTER(VIC + 0x34)
enum { URGENT = 1 << 20, ROUTINE = 1 << 3, UNVECTORED = 1 << 1, FAST = 1 << 31 };
enum { IRQ_MODE = 0xd2, FIQ_MODE = 0xd1, IRQ_VECTOR = 0x18, FIQ_VECTOR = 0x1c };

static volatile int irqs, fiqs;

/* Each returns with its own kind masked, and leaves the controller as it is. */
static void __attribute__((interrupt("IRQ"))) on_irq(void) {
  irqs++;
  __asm__ volatile("mrs r0, spsr; orr r0, #0x80; msr spsr_c, r0" : : : "r0");
}

static void __attribute__((interrupt("FIQ"))) on_fiq(void) {
  fiqs++;
  __asm__ volatile("mrs r0, spsr; orr r0, #0x40; msr spsr_c, r0" : : : "r0");
}

static void install(volatile uint32_t vector, void (*handler)(void), uint32_t mode, uint64_t *stack_top) {
  REGISTER(vector) = 0xe59ff018; /* ldr pc, [pc, #24] */
  REGISTER(vector + 32) = (uint32_t)handler;
  register uint32_t r0 __asm__("r0") = mode;
  register uint64_t *r1 __asm__("r1") = stack_top;
  __asm__ volatile("mrs r2, cpsr; msr cpsr_c, r0; mov sp, r1; msr cpsr_c, r2" : : "r"(r0), "r"(r1) : "r2");
}

/* Shows the controller's two outputs, by letting the processor take them. */
static void show(const char *step) {
  irqs = fiqs = 0;
  __asm__ volatile("msr cpsr_c, #0x13; nop; nop; msr cpsr_c, #0xd3" : : : "memory");
  print("irq %d, fiq %d, ", irqs, fiqs);
  dump(step, VIC, 5);
}

static void set_vector(int priority, uint32_t source_bit, uint32_t address) {
  REGISTER(VIC + 0x100 + 4 * priority) = address;
  REGISTER(VIC + 0x200 + 4 * priority) = 0x20 | __builtin_ctz(source_bit);
}

int main(void) {
  static uint64_t stacks[2][32];
  install(IRQ_VECTOR, on_irq, IRQ_MODE, stacks[0] + 32);
  install(FIQ_VECTOR, on_fiq, FIQ_MODE, stacks[1] + 32);
  dump("identity", VIC + 0xfe0, 8);
  dump("after reset", VIC, 14);

  set_vector(2, URGENT, 0x200);
  set_vector(9, ROUTINE, 0x900);
  DEFAULT_VECTOR = 0xdef;
  dump("addresses", VIC + 0x100, 16);
  dump("controls", VIC + 0x200, 16);
  SHOW(VECTOR);

  RAISE = UNVECTORED;
  show("raised but not enabled");
  VIC_ENABLE = UNVECTORED | ROUTINE;
  VIC_ENABLE = URGENT | FAST;
  show("enabled");
  SHOW(VECTOR);
  show("in the default handler");
  RAISE = ROUTINE;
  show("a vectored source preempts it");
  SHOW(VECTOR);
  show("in its handler");
  RAISE = URGENT;
  show("an urgent source preempts that");
  SHOW(VECTOR);
  SHOW(VECTOR);

  SELECT = FAST;
  RAISE = FAST;
  show("a fast source ignores priorities");
  LOWER = FAST | URGENT;
  VECTOR = 0;
  show("back in the routine handler");
  VECTOR = 0;
  show("the routine source is still raised");
  LOWER = ROUTINE;
  show("back in the default handler");
  VECTOR = 0;
  show("out of all handlers");

  RAISE = URGENT | ROUTINE;
  SHOW(VECTOR);
  VECTOR = 0;
  VIC_DISABLE = ~0u;
  show("disabled");
  return 0;
}
