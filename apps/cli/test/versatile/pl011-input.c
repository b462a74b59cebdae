/* Echoes a line by polling and another by interrupts. The FIFO stays off, as on QEMU the host sets how full it is. */
#include <ctype.h>

#include "board.h"

#define DR REGISTER(UART0)
#define FR REGISTER(UART0 + 0x18)
#define IMSC REGISTER(UART0 + 0x38)
#define MIS REGISTER(UART0 + 0x40)
enum { RX_EMPTY = 0x10, RX_INTERRUPT = 0x10, UART0_SOURCE = 12 };

int main(void) {
  int byte;
  do {
    while (FR & RX_EMPTY) continue;
    byte = DR;
    DR = toupper(byte);
  } while (byte != '\n');

  IMSC = RX_INTERRUPT;
  VIC_ENABLE = 1 << UART0_SOURCE;
  do {
    while (!MIS) wait_for_interrupt();
    uint32_t flags = FR, cause = MIS, sources = VIC_RAW;
    byte = DR;
    print("%02x: flags %x, cause %x, sources %x\n", byte, flags, cause, sources);
  } while (byte != '\n');
  SHOW(FR);
  SHOW(MIS);
  return 0;
}
