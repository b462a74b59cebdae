// Wishbone: a single cycle until ACK or ERR. It is classic, or pipelined if the design has STALL.
#include "transfer.h"

inline void idle(Pins &pins) {
  pins.cyc(0);
  pins.stb(0);
}

template <class Clock> Response transfer(Pins &pins, Clock &clock, const Transfer &access) {
  pins.cyc(1);
  pins.stb(1);
  pins.adr(access.address & -Pins::LANES);
  pins.we(access.is_write);
  pins.wdata(access.data);
  pins.sel(access.strobes);
  for (;;) {
    clock.settle();
    const bool is_over = pins.ack() || pins.err(), is_taken = Pins::IS_PIPELINED && !pins.stall();
    const Response response = {pins.rdata(), pins.err() != 0};
    clock.tick();
    if (is_over) return response;
    if (is_taken) pins.stb(0);
  }
}
