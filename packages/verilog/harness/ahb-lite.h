// AHB-Lite: a single transfer, with a cycle for its address and then cycles of data until HREADYOUT.
#include "transfer.h"

enum { IDLE = 0, NONSEQUENTIAL = 2, PRIVILEGED_DATA = 3 };

inline void idle(Pins &pins) {
  pins.hsel(0);
  pins.htrans(IDLE);
  pins.hready(1);
}

template <class Clock> Response transfer(Pins &pins, Clock &clock, const Transfer &access) {
  pins.hsel(1);
  pins.htrans(NONSEQUENTIAL);
  pins.haddr(access.address);
  pins.hwrite(access.is_write);
  pins.hsize(access.size >> 1);
  pins.hprot(PRIVILEGED_DATA);
  clock.tick();
  idle(pins);
  pins.hwdata(access.data);
  for (;;) {
    clock.settle();
    const bool is_ready = pins.hreadyout();
    pins.hready(is_ready);
    clock.settle();
    const Response response = {pins.hrdata(), pins.hresp() != 0};
    clock.tick();
    if (is_ready) return response;
  }
}
