// Clocked threads and reset signals.
#include "scenario.h"

namespace resets {

void toggle(sc_signal<bool>& signal, std::vector<int> times) {
  thread([&signal, times] {
    for (int time : times) {
      wait(ns(time) - sc_time_stamp());
      signal.write(!signal.read());
    }
  });
}

void count(std::string topic, Body pause) {
  Finally finally{[&] { say(topic, "unwinds"); }};
  say(topic, "starts");
  for (int count = 1;; count++) {
    pause();
    say(topic, count);
  }
}

void edge() { wait(); }

void threeEdges() { wait(3); }

Options resetBy(sc_signal<bool>& signal, bool async, Options options = {}) {
  options.reset = &signal;
  options.async = async;
  return options;
}

struct Counting : sc_module {
  SC_HAS_PROCESS(Counting);
  sc_in<bool> clock;
  sc_process_handle ending;

  Counting(sc_module_name) {
    SC_CTHREAD(rising, clock.pos());
    SC_CTHREAD(falling, clock.neg());
    SC_CTHREAD(brief, clock.pos());
    ending = sc_get_current_process_handle();
  }
  void rising() { count("rising", edge); }
  void falling() { count("falling", threeEdges); }
  void brief() {
    wait(1);
    say("brief");
  }
};

struct Resetting : sc_module {
  SC_HAS_PROCESS(Resetting);
  sc_in<bool> clock, reset, clear;

  Resetting(sc_module_name) {
    SC_CTHREAD(sync, clock.pos());
    reset_signal_is(reset, true);
    watch("sync-event");
    SC_CTHREAD(async, clock.pos());
    async_reset_signal_is(clear, false);
    watch("async-event");
    SC_CTHREAD(both, clock.pos());
    reset_signal_is(reset, true);
    async_reset_signal_is(clear, false);
    watch("both-event");
    SC_CTHREAD(slow, clock.pos());
    async_reset_signal_is(clear, false);
    watch("slow-event");
  }
  void watch(const char* topic) {
    method([=] { say(topic); }, on(sc_get_current_process_handle().reset_event()));
  }
  void sync() { count("sync", edge); }
  void async() { count("async", edge); }
  void both() { count("both", edge); }
  void slow() { count("slow", threeEdges); }
};

} // namespace resets

SCENARIO(clockedThreadsCountCycles) {
  resets::Counting top("top");
  method([] { say("ended"); }, on(top.ending.terminated_event()));
  sc_clock clock("clock", ns(10), 0.5, ns(2));
  top.clock(clock);
  sc_start(ns(80));
}

SCENARIO(clockedThreadsWithResets) {
  resets::Resetting top("top");
  sc_clock clock("clock", ns(10));
  sc_signal<bool> reset("reset", true), clear("clear", true);
  top.clock(clock);
  top.reset(reset);
  top.clear(clear);
  resets::toggle(reset, {15, 42, 44, 60, 70, 125, 155});
  resets::toggle(clear, {33, 36, 90, 112, 133, 137});
  sc_start(ns(200));
}

SCENARIO(resetsEndDynamicWaits) {
  using namespace resets;
  sc_signal<bool> wire;
  sc_event poke;
  for (bool async : {false, true}) {
    const std::string number = std::to_string(async);
    thread([=] { count("timed" + number, [] { wait(ns(7)); }); }, resetBy(wire, async));
    thread([&, number] { count("poked" + number, [&] { wait(poke); }); }, resetBy(wire, async));
    thread([=] { count("lazy" + number, edge); }, resetBy(wire, async, on(poke)));
  }
  thread([&] {
    for (;;) {
      wait(ns(20));
      poke.notify();
    }
  });
  toggle(wire, {3, 5, 16, 45});
  sc_start(ns(70));
}

SCENARIO(aResetThatIsWrittenBeforeTheStart) {
  using namespace resets;
  sc_signal<bool> wire;
  sc_clock clock("clock", ns(10), 0.5, ns(5));
  for (bool async : {false, true}) {
    thread([=] { count("thread" + std::to_string(async), edge); }, resetBy(wire, async, on(clock.posedge_event())));
  }
  wire.write(true);
  toggle(wire, {18});
  sc_start(ns(40));
}

SCENARIO(aMethodWithASynchronousReset) {
  sc_signal<bool> wire;
  sc_clock clock("clock", ns(10));
  auto process = method([] { say("method"); }, resets::resetBy(wire, false, on(clock.posedge_event())));
  method([] { say("event"); }, on(process.reset_event()));
  resets::toggle(wire, {13, 35});
  sc_start(ns(50));
}

SCENARIO(aMethodWithAnAsynchronousReset) {
  sc_signal<bool> wire;
  sc_clock clock("clock", ns(10));
  const auto body = [&] {
    say("method", wire.read());
    if (!wire.read()) next_trigger(ns(25));
  };
  method(body, resets::resetBy(wire, true, on(clock.posedge_event())));
  resets::toggle(wire, {13, 35});
  sc_start(ns(70));
}

SCENARIO(anEndedThreadIgnoresItsReset) {
  sc_signal<bool> wire;
  auto victim = thread([] { resets::count("victim", [] { wait(ns(4)); }); }, resets::resetBy(wire, true));
  thread([&] {
    wait(ns(9));
    victim.kill();
  });
  resets::toggle(wire, {2, 3, 12});
  sc_start();
  say("main");
}
