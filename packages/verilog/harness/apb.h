// APB: a cycle of setup, and then cycles of access until PREADY.
#include "transfer.h"

inline void idle(Pins &pins) {
  pins.psel(0);
  pins.penable(0);
}

template <class Clock> Response transfer(Pins &pins, Clock &clock, const Transfer &access) {
  pins.psel(1);
  pins.paddr(access.address & -Pins::LANES);
  pins.pwrite(access.is_write);
  pins.pwdata(access.data);
  pins.pstrb(access.is_write ? access.strobes : 0);
  clock.tick();
  pins.penable(1);
  for (clock.settle(); !pins.pready();) clock.tick();
  const Response response = {pins.prdata(), pins.pslverr() != 0};
  clock.tick();
  return response;
}
