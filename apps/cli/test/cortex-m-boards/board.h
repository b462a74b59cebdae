/* For guests with no library that print what they find in a board's registers. Each defines `put`. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define NVIC_ENABLE REGISTER(0xe000e100)
#define AIRCR REGISTER(0xe000ed0c)
#define SYSTEM_RESET 0x05fa0004

/* At fixed addresses that no loader fills, so they outlast a reset. */
#define BOOTS REGISTER(0x20000000)
#define SEEN REGISTER(0x20000004)

static void put(char);
static void start(void), on_nmi(void), on_fault(void), on_interrupt(void);

__attribute__((section(".vectors"), used)) static void (*const vectors[48])(void) = {
    (void (*)(void))0x20004000, start, on_nmi, on_fault, [16 ... 47] = on_interrupt};

static void print(const char *text) {
  while (*text) put(*text++);
}

static void show(const char *label, uint32_t value) {
  print(label);
  put(' ');
  for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[(value >> shift) & 15]);
  put('\n');
}

static void dump(uint32_t address, int words) {
  show("at", address);
  while (words--) show(" ", REGISTER(address)), address += 4;
}

static uint32_t interrupt_number(void) {
  uint32_t exception;
  __asm__ volatile("mrs %0, ipsr" : "=r"(exception));
  return exception - 16;
}

/* Sleeps until a handler has set `SEEN`, and returns that. */
static uint32_t await(void) {
  __asm__ volatile("cpsid i");
  while (!SEEN) __asm__ volatile("wfi; cpsie i; isb; cpsid i");
  uint32_t seen = SEEN;
  SEEN = 0;
  __asm__ volatile("cpsie i");
  return seen;
}

static void finish(void) {
  register uint32_t operation __asm__("r0") = 0x18, reason __asm__("r1") = 0x20026;
  __asm__ volatile("bkpt 0xab" : : "r"(operation), "r"(reason));
}

/* Each guest ends with an access that must fault. */
static void on_fault(void) {
  print("fault\n");
  finish();
}
