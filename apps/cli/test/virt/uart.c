#include "board.h"

static void show(const char *what) {
  printf("%s:", what);
  for (int offset = IER; offset <= SCR; offset++) printf(" %02x", UART(offset));
  printf("\n");
}

int main(void) {
  show("reset");
  UART(LCR) = 0x83;
  printf("divisor: %u\n", UART(RBR));
  UART(RBR) = 2, UART(IER) = 1;
  show("latch");
  UART(IER) = 0, UART(LCR) = 3, UART(SCR) = 0xa5, UART(IER) = 0xf2;
  show("transmitter");
  show("acknowledged");
  UART(MCR) = 0x1b, UART(IER) = 5, UART(RBR) = 'a';
  show("loopback");
  UART(RBR) = 'b';
  show("overrun");
  printf("kept: %c\n", UART(RBR));
  UART(IIR) = 0x41;
  for (int byte = 0; byte < 4; byte++) UART(RBR) = '0' + byte;
  printf("level: %02x", UART(IIR));
  printf(" %c", UART(RBR));
  printf(" %02x\n", UART(IIR));
  while (UART(IIR) & 1) continue;
  show("timeout");
  UART(IIR) = 0x43;
  show("flushed");
  UART(MCR) = 0, UART(IER) = 2;
  PRIORITY(UART_SOURCE) = 0xfb;
  printf("pending: %x %x %x\n", (unsigned)PENDING, (unsigned)PRIORITY(UART_SOURCE), READ(mip) >> 8);
  ENABLE(0) = 1 << UART_SOURCE, THRESHOLD(0) = 3;
  printf("masked: %x %x\n", READ(mip) >> 8, (unsigned)CLAIM(0));
  THRESHOLD(0) = 2;
  printf("raised: %x\n", READ(mip) >> 8);
  unsigned source = CLAIM(0);
  printf("claimed: %u %x %x %x\n", source, READ(mip) >> 8, (unsigned)PENDING, (unsigned)CLAIM(0));
  UART(IER) = 0, CLAIM(0) = source;
  printf("completed: %x %x\n", READ(mip) >> 8, (unsigned)PENDING);
  UART(IER) = 2, UART(IER) = 0;
  printf("pulsed: %x", READ(mip) >> 8);
  printf(" %x\n", (unsigned)CLAIM(0));
  return 0;
}
