#include "board.h"

#define LED REGISTER(SYSREGS + 0x08)
#define LOCK REGISTER(SYSREGS + 0x20)
#define RESET_CONTROL REGISTER(SYSREGS + 0x40)
#define CLCD REGISTER(SYSREGS + 0x50)

/* It leaves out the two counters. */
static void show(const char *step) {
  dump(step, SYSREGS, 9);
  dump("  from 0x28", SYSREGS + 0x28, 13);
  dump("  from 0x60", SYSREGS + 0x60, 16);
}

int main(void) {
  show("after reset");
  REGISTER(SYSREGS) = 0;
  LED = 0xa5;
  LOCK = 0xffff;
  CLCD = ~0u;
  for (uint32_t flags = SYSREGS + 0x30; flags <= SYSREGS + 0x38; flags += 8) {
    REGISTER(flags) = 0x0f;
    REGISTER(flags) = flags << 8;
    REGISTER(flags + 4) = 0x03;
  }
  RESET_CONTROL = 0x105;
  show("locked");
  LOCK = 0xa05f;
  RESET_CONTROL = 5;
  show("unlocked");
  RESET_CONTROL = 0x105;
  for (;;) wait_for_interrupt();
}
