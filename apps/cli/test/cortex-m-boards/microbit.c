#include "board.h"

enum {
  UART = 0x40002000,
  TIMER0 = 0x40008000,
  RNG = 0x4000d000,
  NVMC = 0x4001e000,
  GPIO = 0x50000000,
  PAGE = 0x30000,
};

static void put(char letter) {
  REGISTER(UART + 0x51c) = letter;
  while (!REGISTER(UART + 0x11c)) {}
  REGISTER(UART + 0x11c) = 0;
}

static void on_nmi(void) {}

static void on_interrupt(void) {
  REGISTER(TIMER0 + 0x144) = REGISTER(RNG + 0x100) = 0;
  SEEN = 0x100 + interrupt_number();
}

static void erase(void) {
  REGISTER(NVMC + 0x504) = 2;
  REGISTER(NVMC + 0x508) = PAGE;
  while (!REGISTER(NVMC + 0x400)) {}
  REGISTER(NVMC + 0x504) = 1;
}

/* Often enough for the code to be translated. */
static uint32_t call_page(void) {
  uint32_t sum = 0;
  for (int call = 0; call < 0x40000; call++) sum += ((uint32_t (*)(void))(PAGE + 1))();
  return sum;
}

static void flash(void) {
  erase();
  REGISTER(PAGE) = 0x47702007; /* movs r0, #7; bx lr */
  show("code", call_page());
  REGISTER(PAGE) = 0xffffff0d;
  show("programmed again", call_page());
  erase();
  REGISTER(PAGE) = 0x47702008;
  show("erased and programmed", call_page());
  REGISTER(NVMC + 0x504) = 0;
  REGISTER(PAGE) = 0;
  REGISTER(NVMC + 0x508) = PAGE;
}

static void timer(void) {
  REGISTER(TIMER0 + 0x504) = 1;
  REGISTER(TIMER0 + 0x508) = 1;
  REGISTER(TIMER0) = 1;
  for (int count = 0; count < 300; count++) REGISTER(TIMER0 + 8) = 1;
  REGISTER(TIMER0 + 0x40) = 1;
  show("counted", REGISTER(TIMER0 + 0x540));

  REGISTER(TIMER0 + 4) = REGISTER(TIMER0 + 0xc) = 1;
  REGISTER(TIMER0 + 0x504) = REGISTER(TIMER0 + 0x508) = 0;
  REGISTER(TIMER0 + 0x510) = 4;
  for (int channel = 0; channel < 4; channel++) {
    REGISTER(TIMER0 + 0x140 + 4 * channel) = 0;
    REGISTER(TIMER0 + 0x540 + 4 * channel) = 1000 * (channel + 1);
  }
  REGISTER(TIMER0 + 0x200) = 0x200;
  REGISTER(TIMER0 + 0x304) = 1 << 17;
  REGISTER(TIMER0) = 1;
  show("timer", await());
  REGISTER(TIMER0 + 0x4c) = 1;
  show("stopped at", REGISTER(TIMER0 + 0x54c));
  dump(TIMER0 + 0x140, 4);
}

static void start(void) {
  REGISTER(UART + 0x500) = 4;
  REGISTER(UART + 8) = 1;
  show("boot", BOOTS++);
  dump(GPIO + 0x504, 7), dump(GPIO + 0x700, 4), dump(TIMER0 + 0x540, 4), dump(UART + 0x508, 4);
  if (BOOTS == 2) {
    dump(PAGE, 2);
    show("unmapped", REGISTER(0x30000000));
  }
  dump(0x10000010, 2), dump(0x10000060, 2), dump(0x10001080, 1);

  REGISTER(GPIO + 0x704) = 0xc;
  REGISTER(GPIO + 0x708) = 1;
  REGISTER(GPIO + 0x518) = 8;
  REGISTER(GPIO + 0x508) = 0x1c;
  REGISTER(GPIO + 0x50c) = 0x10;
  dump(GPIO + 0x504, 7), dump(GPIO + 0x700, 4);

  /* Before the core sleeps, which is when QEMU notices that it may send. */
  REGISTER(UART) = 1;
  NVIC_ENABLE = 1 << 8 | 1 << 13;
  timer();
  REGISTER(RNG + 0x200) = REGISTER(RNG + 0x304) = REGISTER(RNG) = 1;
  show("random", await());
  flash();

  for (char letter = 0; letter != '\n'; put(letter)) {
    while (!REGISTER(UART + 0x108)) {}
    REGISTER(UART + 0x108) = 0;
    letter = REGISTER(UART + 0x518);
  }
  AIRCR = SYSTEM_RESET;
  for (;;) {}
}
