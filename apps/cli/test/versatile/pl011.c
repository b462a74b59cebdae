#include "board.h"

enum { DR = 0x00, FR = 0x18, IBRD = 0x24, FBRD = 0x28, LCR_H = 0x2c, CR = 0x30, IFLS = 0x34, IMSC = 0x38 };
enum { RIS = 0x3c, MIS = 0x40, ICR = 0x44, TX = 0x20 };

int main(void) {
  dump("identity", UART0 + 0xfe0, 8);
  dump("after reset", UART1 + 4, 18);

  REGISTER(UART1 + IBRD) = 13;
  REGISTER(UART1 + FBRD) = 1;
  REGISTER(UART1 + LCR_H) = 0x70;
  REGISTER(UART1 + CR) = 0x301;
  REGISTER(UART1 + IFLS) = 0x09;
  REGISTER(UART1 + FR) = 0xff;
  dump("set up", UART1 + 4, 18);

  *(volatile uint8_t *)UART0 = 'b';
  *(volatile uint16_t *)UART0 = 0x100 | 'h';
  print("\n");

  /* Printing raises the transmit interrupt, so look first and print afterwards. */
  REGISTER(UART0 + ICR) = 0x7ff;
  REGISTER(UART0 + IMSC) = TX;
  uint32_t before = VIC_RAW;
  REGISTER(UART0 + DR) = '\n';
  uint32_t raised = VIC_RAW, masked = REGISTER(UART0 + MIS);
  REGISTER(UART0 + ICR) = TX;
  uint32_t cleared = VIC_RAW | REGISTER(UART0 + RIS);
  print("transmit interrupt: %x %x %x %x\n", before, raised, masked, cleared);
  return 0;
}
