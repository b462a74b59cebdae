#include "board.h"

enum {
  TIMER1 = 0x40001000,
  DUAL = 0x40002000,
  UART0 = 0x40004000,
  UART1 = 0x40005000,
  WATCHDOG = 0x40008000,
  FPGAIO = 0x40028000,
  SCC = 0x4002f000,
};

#define MICROSECONDS REGISTER(FPGAIO + 0x18)

static void put(char letter) {
  while (REGISTER(UART0 + 4) & 1) {}
  REGISTER(UART0) = letter;
}

static void on_nmi(void) { SEEN = 1; }

static void on_interrupt(void) {
  REGISTER(TIMER1 + 0xc) = REGISTER(DUAL + 0x2c) = 1;
  REGISTER(UART0 + 0xc) = REGISTER(UART1 + 0xc) = 15;
  SEEN = 0x100 + interrupt_number();
}

/* Without sleeping, since QEMU's clock jumps then. It prints the time in units of 100 microseconds. */
static void time_interrupts(const char *label, int count) {
  uint32_t from = MICROSECONDS, seen = 0;
  while (count--) {
    while (!SEEN) {}
    seen = SEEN, SEEN = 0;
  }
  uint32_t took = MICROSECONDS - from;
  show(label, seen);
  show("took", (took + 50) / 100);
}

static void timers(void) {
  NVIC_ENABLE = 1 << 9 | 1 << 10;
  REGISTER(TIMER1 + 8) = 24999;
  REGISTER(TIMER1) = 9;
  time_interrupts("timer", 3);
  REGISTER(TIMER1) = 0;

  /* Ten steps of 256 cycles to a period, and nine to the first zero. */
  REGISTER(DUAL + 0x20) = 9;
  REGISTER(DUAL + 0x28) = 0xea;
  time_interrupts("periodic", 20);
  REGISTER(DUAL + 0x28) = 0;
  REGISTER(DUAL + 0x20) = 0x12340000 + 5000;
  REGISTER(DUAL + 0x28) = 0xa1;
  time_interrupts("one shot", 1);
  dump(DUAL + 0x24, 2);
}

static void uarts(void) {
  NVIC_ENABLE = 1 << 0 | 1 << 3 | 1 << 12;
  REGISTER(UART1 + 8) = 5;
  REGISTER(UART1) = 'a';
  show("sent", await());
  REGISTER(UART1 + 8) = 0x10;
  REGISTER(UART1) = 'b';
  REGISTER(UART1) = 'c';
  show("overrun", await());
  dump(UART1 + 4, 3);

  REGISTER(UART0 + 8) = 0xb;
  /* QEMU looks for input only after a read. */
  (void)REGISTER(UART0);
  for (char letter = 0; letter != '\n'; put(letter)) {
    /* If the core slept, QEMU 7.2 would skip ahead until its watchdog, which always counts, had run out. */
    while (!SEEN) {}
    SEEN = 0;
    letter = REGISTER(UART0);
  }
}

static void start(void) {
  uint32_t control = REGISTER(UART0 + 8);
  REGISTER(UART0 + 0x10) = 217;
  REGISTER(UART0 + 8) = 1;
  show("boot", BOOTS++);
  show("uart", control);
  dump(TIMER1, 1), dump(TIMER1 + 8, 2), dump(DUAL + 0x20, 7), dump(WATCHDOG, 1), dump(WATCHDOG + 8, 4);
  dump(FPGAIO, 1), dump(SCC, 5), dump(SCC + 0xa0, 4), dump(SCC + 0x100, 1), dump(SCC + 0xff8, 2);
  if (BOOTS == 2) {
    show("reserved", REGISTER(0x40030000));
    show("unmapped", REGISTER(0x60000000));
  }
  dump(UART0 + 0xfd0, 12), dump(TIMER1 + 0xfd0, 12), dump(DUAL + 0xfd0, 12), dump(WATCHDOG + 0xfd0, 12);
  show("systick", REGISTER(0xe000e01c));
  REGISTER(0x01003ffc) = REGISTER(0x21fffffc) = REGISTER(0x203ffffc) = REGISTER(0x003ffffc) = 1;
  REGISTER(FPGAIO) = 0xff;
  show("leds", REGISTER(FPGAIO));
  for (int oscillator = 0; oscillator < 4; oscillator++) {
    REGISTER(SCC + 0xa8) = 0x80100000 + oscillator;
    dump(SCC + 0xa0, 4);
  }
  REGISTER(FPGAIO + 0x1c) = 24;
  timers();
  uarts();

  REGISTER(WATCHDOG) = 12500;
  REGISTER(WATCHDOG + 8) = 3;
  REGISTER(WATCHDOG + 0xc00) = 0;
  REGISTER(WATCHDOG + 8) = 0;
  time_interrupts("watchdog", 1);
  dump(WATCHDOG + 8, 4);
  for (;;) __asm__ volatile("wfi");
}
