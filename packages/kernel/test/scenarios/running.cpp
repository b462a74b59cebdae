// Running, pausing and stopping.
#include "scenario.h"

namespace running {

void report() {
  const sc_status status = sc_get_status();
  say("main", status == SC_PAUSED ? "paused" : status == SC_STOPPED ? "stopped" : "other");
}

// Counts in two delta cycles of every tenth tick.
void count_on(sc_signal<int>& count) {
  thread([&count] {
    for (int i = 0; i < 5; i++) {
      count.write(count.read() + 1);
      wait(SC_ZERO_TIME);
      count.write(count.read() + 1);
      wait(ns(10));
    }
  });
  method([&count] { say("count", count.read()); }, on(count.value_changed_event()));
}

} // namespace running

SCENARIO(runForATime) {
  sc_signal<int> count("count");
  running::count_on(count);
  for (int duration : {5, 5, 10, 1, 19, 100, 7}) {
    sc_start(ns(duration));
    say("main", count.read(), sc_pending_activity_at_current_time());
  }
}

SCENARIO(runForZeroTime) {
  sc_signal<int> count("count");
  running::count_on(count);
  for (int duration : {0, 0, 0, 0, 0, 10, 0, 0, 3, 0}) {
    sc_start(ns(duration));
    say("main", count.read(), count.event(), sc_pending_activity_at_current_time());
  }
}

SCENARIO(unheardEventsMoveTimeOn) {
  sc_event unheard, cancelled;
  unheard.notify(ns(7));
  cancelled.notify(ns(20));
  sc_start(ns(2));
  say("main", sc_time_to_pending_activity().value());
  cancelled.cancel();
  sc_start();
  say("main", sc_pending_activity());
}

SCENARIO(actingBetweenRuns) {
  sc_event event;
  sc_signal<int> level("level");
  method([&] { say("heard", level.read(), level.event()); }, on(event, level.value_changed_event()));
  sc_start(ns(1));
  level.write(1);
  say("main", level.read());
  sc_start(ns(1));
  event.notify();
  level.write(2);
  sc_start(ns(1));
  event.notify(SC_ZERO_TIME);
  sc_start(SC_ZERO_TIME);
  say("main");
  sc_start(SC_ZERO_TIME);
  thread([&] {
    say("spawned");
    wait(ns(2));
    event.notify(ns(2));
  });
  sc_start();
  say("main");
}

SCENARIO(pauseAndContinue) {
  sc_signal<int> count("count");
  running::count_on(count);
  thread([&] {
    wait(ns(10));
    sc_pause();
    say("pauser", "goes on");
    wait(ns(15));
    sc_pause();
  });
  sc_start(ns(100));
  running::report();
  say("main", count.read());
  sc_start();
  running::report();
  sc_pause();
  sc_start();
  running::report();
}

SCENARIO(stopAfterTheDeltaCycle) {
  sc_signal<int> count("count");
  sc_event last;
  running::count_on(count);
  method([&] { say("last"); }, on(last));
  thread([&] {
    wait(ns(10));
    sc_stop();
    sc_pause();
    last.notify();
    wait(SC_ZERO_TIME);
    say("stopper", "has run again");
  });
  sc_start(ns(100));
  running::report();
  say("main", count.read(), refuses([] { sc_start(); }));
}

SCENARIO(stopImmediately) {
  sc_signal<int> level("level");
  sc_event last;
  sc_set_stop_mode(SC_STOP_IMMEDIATE);
  method([&] { say("last"); }, on(last));
  thread([&] {
    wait(ns(10));
    level.write(1);
    last.notify();
    sc_stop();
    say("stopper", "goes on");
    wait(SC_ZERO_TIME);
    say("stopper", "has run again");
  });
  sc_start(ns(100));
  running::report();
  say("main", level.read());
}

SCENARIO(timeRoundingAndText) {
  for (double value : {0.0, 0.5, 1.4, 1.5, 2.5, 999.0, 1000.0, 1500.0, 2e6, 3e9, 4e12}) {
    say("time", ns(value).value(), ns(value).to_string());
  }
}
