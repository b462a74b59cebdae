/* The source is the transmit interrupt of UART 3, which is input 6. */
#include "board.h"

#define ENABLE REGISTER(SIC + 0x08)
#define DISABLE REGISTER(SIC + 0x0c)
#define PASS REGISTER(SIC + 0x20)
#define BLOCK REGISTER(SIC + 0x24)

static void show(const char *step) {
  print("primary %x, ", VIC_RAW);
  dump(step, SIC, 3);
}

int main(void) {
  show("after reset");
  REGISTER(UART3 + 0x38) = 0x20;
  REGISTER(UART3) = 0;
  show("raised");
  ENABLE = 1 << 6;
  ENABLE = 1 << 3;
  show("enabled");
  DISABLE = 1 << 6;
  show("disabled");
  ENABLE = 1 << 6;
  REGISTER(UART3 + 0x44) = 0x20;
  show("cleared");

  PASS = ~0u;
  SHOW(PASS);
  BLOCK = 1 << 25;
  SHOW(PASS);
  return 0;
}
