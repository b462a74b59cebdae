// A model that writes systemc.vcd.
#include "scenario.h"

SCENARIO(traced) {
  sc_clock clock("clock", ns(10), 0.3, ns(2));
  sc_signal<int> count("count"), glitch("glitch");
  sc_signal<double> level("level");
  sc_signal<sc_dt::uint64> wide("wide", 1);
  method(
      [&] {
        count.write(count.read() < 3 ? count.read() + 1 : -3);
        level.write(level.read() - 0.375);
        wide.write(wide.read() * 1000003);
      },
      on(clock.posedge_event()));
  thread([&] {
    for (int i = 0; i < 4; i++) {
      wait(ns(7));
      glitch.write(99);
      wait(SC_ZERO_TIME);
      glitch.write(i / 2);
    }
  });
  sc_trace_file* file = sc_create_vcd_trace_file("systemc");
  sc_trace(file, clock, "clock");
  sc_trace(file, count, "count");
  sc_trace(file, glitch, "glitch");
  sc_trace(file, level, "level");
  sc_trace(file, wide, "wide");
  sc_start(ns(100));
  sc_close_vcd_trace_file(file);
}
