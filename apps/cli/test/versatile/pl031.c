#include "board.h"

#define MATCH REGISTER(RTC + 0x04)
#define LOAD REGISTER(RTC + 0x08)
#define MASK REGISTER(RTC + 0x10)
#define CLEAR REGISTER(RTC + 0x1c)
enum { SOURCE = 10, SECOND = 1000000 };

static void show(const char *step) {
  print("sources %x, ", VIC_RAW);
  dump(step, RTC, 7);
}

int main(void) {
  dump("identity", RTC + 0xfe0, 8);
  show("after reset");
  LOAD = 0xfffffffe;
  MATCH = 1;
  MASK = 1;
  show("set");
  SHOW(time_interrupt(SOURCE, SECOND, true));
  show("matched, past the wrap");
  CLEAR = 1;
  MASK = 0;
  show("cleared");
  MATCH = REGISTER(RTC);
  show("matched at once, and masked");
  return 0;
}
