/* Echoes a line in capitals by polling, and then one by interrupt. */
#include "board.h"

static int echo(void) {
  int byte = UART(RBR);
  while (!(UART(LSR) & 0x20)) continue;
  UART(RBR) = byte >= 'a' ? byte - 32 : byte;
  return byte;
}

int main(void) {
  do
    while (!(UART(LSR) & 1)) continue;
  while (echo() != '\n');
  PRIORITY(UART_SOURCE) = 1, ENABLE(0) = 1 << UART_SOURCE, UART(IER) = 1;
  CSR(w, mie, 0x800);
  for (int byte = 0; byte != '\n';) {
    WFI();
    unsigned source = CLAIM(0);
    if (UART(LSR) & 1) byte = echo();
    CLAIM(0) = source;
  }
  return 0;
}
