/* A small interrupt-driven program with a polled shell, for versatilepb, virt, mps2-an385 and microbit. */
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define BYTE(address) (*(volatile uint8_t *)(address))
#define KEPT __attribute__((noinline, noclone, used))

enum Mode { IDLE, BUSY = 5 };
volatile struct {
  struct { int16_t count; uint8_t flag : 1; int8_t level : 4; } items[3];
  float gain;
  int64_t total;
  enum Mode mode;
} state;
volatile uint32_t ticks, rounds = 10, laps, presses;
static uint32_t stack[1024] __attribute__((used, aligned(16)));
int main(void);

#if defined(VIRT)
#define MTIME WORD(0x200bff8)
static void put(char c) { BYTE(0x10000000) = c; }
static int has_input(void) { return BYTE(0x10000005) & 1; }
static char take(void) { return BYTE(0x10000000); }
static void leave(int code) { WORD(0x100000) = code ? code << 16 | 0x3333 : 0x5555; }
static void set_led(int level) {}
KEPT __attribute__((interrupt, aligned(4))) void on_tick(void) { WORD(0x2004000) = MTIME + 500, ticks++; }
static void start_timer(void) {
  WORD(0x2004004) = 0, WORD(0x2004000) = MTIME + 500;
  asm volatile("csrw mtvec, %0; csrs mie, %1; csrsi mstatus, 8" : : "r"(on_tick), "r"(0x80));
}
static void set_up(void) {}
KEPT void other_hart(void) { for (;;) laps++; }
asm(".section .vectors, \"ax\"; .global _start; _start: la sp, stack + 4096; bnez a0, 1f; j main; 1: j other_hart; .text");

#elif defined(VERSATILE)
static void put(char c) { WORD(0x101f1000) = c; }
static int has_input(void) { return !(WORD(0x101f1018) & 16); }
static char take(void) { return WORD(0x101f1000); }
static void set_led(int level) {}
KEPT __attribute__((interrupt("IRQ"))) void on_tick(void) { WORD(0x101e200c) = 1, ticks++; }
static void start_timer(void) {
  WORD(0x101e2000) = 50, WORD(0x101e2008) = 0xe2, WORD(0x10140010) = 1 << 4;
  asm volatile("msr cpsr_c, #0x53");
}
static void set_up(void) {}
asm(".section .vectors, \"ax\"; .global _start; _start: b 1f; .space 20; b on_tick; 1: msr cpsr_c, #0xd2;"
    "ldr sp, =stack + 512; msr cpsr_c, #0xd3; ldr sp, =stack + 4096; b main; .ltorg; .text");

#else
KEPT void on_tick(void) { ticks++; }
static void start_timer(void) { WORD(0xe000e014) = 999, WORD(0xe000e010) = 7; }
#if defined(MICROBIT)
static void put(char c) { WORD(0x4000251c) = c; }
static int has_input(void) { return WORD(0x40002108); }
static char take(void) { return WORD(0x40002108) = 0, WORD(0x40002518); }
static void set_led(int level) { WORD(level ? 0x50000508 : 0x5000050c) = 2; }
static int button(void) { return WORD(0x50000510) >> 17 & 1; }
KEPT void on_button(void) { presses++; }
static void set_up(void) {
  WORD(0x40002500) = 4, WORD(0x40002008) = 1, WORD(0x40002000) = 1;
  WORD(0x50000704) = 1, WORD(0x50000744) = 0, WORD(0xe000e100) = 1 << 6;
}
#else
static void put(char c) { WORD(0x40004000) = c; }
static int has_input(void) { return WORD(0x40004004) & 2; }
static char take(void) { return WORD(0x40004000); }
static void set_led(int level) { WORD(0x40010004) = level << 1; }
KEPT void on_button(void) { WORD(0x40010038) = 1, set_led(++presses & 1); }
static void set_up(void) {
  WORD(0x40004008) = 3, WORD(0x40010010) = 2;
  WORD(0x40010028) = WORD(0x40010030) = 1, WORD(0x40010020) = 1, WORD(0xe000e100) = 1 << 6;
}
#endif
__attribute__((section(".vectors"), used)) static void *const vectors[] = {stack + 1024, main, [15] = on_tick, [22] = on_button};
#endif

#if !defined(VIRT)
static void leave(int code) {
  uint32_t block[] = {0x20026, code};
  register uint32_t operation asm("r0") = 0x20, *parameter asm("r1") = block;
#if defined(VERSATILE)
  asm volatile("svc 0x123456" : : "r"(operation), "r"(parameter) : "memory");
#else
  asm volatile("bkpt 0xab" : : "r"(operation), "r"(parameter) : "memory");
#endif
}
#endif

static void print(const char *text) { while (*text) put(*text++); }
static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  put('0' + number % 10);
}

KEPT void work(void) { for (volatile uint32_t round = 0; round < rounds; round++) {} }
KEPT uint32_t fibonacci(uint32_t n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static void sleep_for_good(void) {
#if defined(VERSATILE)
  for (;;) asm volatile("mcr p15, 0, r0, c7, c0, 4");
#else
  for (;;) asm volatile("wfi");
#endif
}

int main(void) {
  set_up();
  rounds = 10;
  print("boot\r\n");
  /* Like most boot code, it throws away whatever comes before its prompt. */
  for (int round = 0; round < 3000; round++) if (has_input()) take();
  for (;;) {
    print("> ");
    while (!has_input()) {}
    char key = take();
    if (key == 'w') work();
    else if (key == 'f') print("fibonacci="), print_number(fibonacci(10));
    else if (key == 't') start_timer();
    else if (key == 'l') set_led(1), set_led(0);
    else if (key == 's') sleep_for_good();
    else if (key == 'q') leave(state.items[2].count);
    else if (key == 'c') asm volatile(".word 0xffffffff");
#if defined(MICROBIT)
    else if (key == 'b') print("button="), print_number(button());
#endif
    else print("key="), print_number((uint8_t)key);
    print("\r\n");
  }
}
