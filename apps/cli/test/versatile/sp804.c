#include "board.h"

#define LOAD REGISTER(timer + 0x00)
#define VALUE REGISTER(timer + 0x04)
#define CONTROL REGISTER(timer + 0x08)
#define CLEAR REGISTER(timer + 0x0c)
#define RIS REGISTER(timer + 0x10)
#define MIS REGISTER(timer + 0x14)
#define BG_LOAD REGISTER(timer + 0x18)
enum { ONE_SHOT = 1, WIDE = 2, BY_16 = 4, BY_256 = 8, INTERRUPT = 0x20, PERIODIC = 0x40, ENABLE = 0x80 };

static void start(uint32_t timer, uint32_t load, uint32_t mode) {
  CONTROL = 0;
  CLEAR = 0;
  LOAD = load;
  CONTROL = ENABLE | mode;
}

/* In units of 100 microseconds. */
static uint32_t next(uint32_t timer) {
  uint32_t time = time_interrupt(timer < TIMER23 ? 4 : 5, 100, CONTROL & ONE_SHOT);
  CLEAR = 0;
  return time;
}

static void exercise(uint32_t timer) {
  dump("after reset", timer, 7);

  start(timer, 1000, PERIODIC | WIDE | INTERRUPT);
  uint32_t first = next(timer);
  BG_LOAD = 300;
  uint32_t second = next(timer), third = next(timer);
  LOAD = 700;
  uint32_t fourth = next(timer);
  print("periodic: %u %u %u %u\n", first, second, third, fourth);

  start(timer, 100, ONE_SHOT | BY_16 | INTERRUPT);
  print("by 16: %u\n", next(timer));
  start(timer, 100, ONE_SHOT | BY_256 | INTERRUPT);
  print("by 256: %u\n", next(timer));
  start(timer, 100000, ONE_SHOT | INTERRUPT);
  print("a wide load in 16-bit mode: %u\n", next(timer));

  start(timer, 200, ONE_SHOT | WIDE | INTERRUPT);
  print("one shot: %u\n", next(timer));
  spin(500);
  dump("spent", timer, 7);
  CONTROL = CONTROL;
  print("again: %u\n", next(timer));

  start(timer, 5, INTERRUPT);
  spin(384);
  SHOW(VALUE >> 8);
  start(timer, 5, WIDE);
  spin(384);
  SHOW(VALUE >> 8);

  start(timer, 100, PERIODIC);
  spin(150);
  print("masked: %x %x %x\n", RIS, MIS, VIC_RAW);
  CONTROL = INTERRUPT;
  print("unmasked: %x %x %x\n", RIS, MIS, VIC_RAW);
  uint32_t stopped = VALUE;
  spin(30);
  SHOW(VALUE == stopped);

  start(timer, 0, ONE_SHOT | INTERRUPT);
  print("a load of zero: %u\n", next(timer));
  CONTROL = 0;
}

int main(void) {
  dump("identity", TIMER01 + 0xfe0, 8);
  exercise(TIMER01);
  exercise(TIMER01 + 0x20);
  exercise(TIMER23);
  exercise(TIMER23 + 0x20);
  return 0;
}
