// Notification, sensitivity and waits.
#include "scenario.h"

SCENARIO(initialisation) {
  sc_event early, late, never;
  sc_signal<int> level("level", 1);
  level.write(2);
  early.notify(SC_ZERO_TIME);
  late.notify(ns(3));
  say("main", level.read(), refuses([&] { never.notify(); }));
  method([&] { say("method", level.read(), level.event()); });
  method([&] { say("once"); }, {{&early}});
  method([&] { say("early"); }, on(early));
  method([&] { say("late"); }, on(late));
  method([&] { say("written"); }, on(level.value_changed_event()));
  thread([&] { say("never"); }, on(never));
  thread([&] {
    say("thread");
    wait(early);
    say("thread", "has heard a notification from before its wait");
  });
  sc_start();
  say("main");
}

SCENARIO(threeKindsOfNotification) {
  sc_event event;
  thread([&] {
    for (;;) {
      wait(event);
      say("heard");
    }
  });
  thread([&] {
    wait(ns(1));
    event.notify();
    wait(ns(1));
    event.notify(SC_ZERO_TIME);
    wait(ns(1));
    event.notify(ns(4));
  });
  sc_start();
  say("main");
}

SCENARIO(everyOverrideAndCancel) {
  sc_event event;
  const std::vector<Body> actions = {
      [&] { event.notify(); },      [&] { event.notify(SC_ZERO_TIME); }, [&] { event.notify(ns(2)); },
      [&] { event.notify(ns(5)); }, [&] { event.cancel(); },
  };
  method([&] { say("heard"); }, on(event));
  thread([&] {
    for (const Body& first : actions) {
      for (const Body& second : actions) {
        for (const Body& third : actions) {
          wait(ns(10));
          first();
          second();
          third();
        }
      }
    }
  });
  sc_start();
  say("main");
}

SCENARIO(overrideComparesAbsoluteTimes) {
  sc_event event;
  method([&] { say("heard"); }, on(event));
  thread([&] {
    for (int second : {3, 6, 7}) {
      event.notify(ns(10));
      wait(ns(4));
      event.notify(ns(second));
      wait(ns(20));
    }
    event.notify(ns(100));
    wait(ns(1));
    event.cancel();
  });
  sc_start();
  say("main");
}

SCENARIO(selfNotification) {
  sc_event own, dynamic, delayed, threads;
  int turns = 0;
  method(
      [&] {
        say("static");
        own.notify();
      },
      {{&own}});
  method([&] {
    say("dynamic");
    next_trigger(dynamic);
    dynamic.notify();
  });
  method(
      [&] {
        say("delayed");
        if (++turns < 3) delayed.notify(SC_ZERO_TIME);
      },
      {{&delayed}});
  thread(
      [&] {
        threads.notify();
        wait();
        say("thread");
      },
      {{&threads}});
  thread([&] {
    wait(ns(5));
    for (sc_event* event : {&own, &dynamic, &threads}) event->notify();
  });
  sc_start();
}

SCENARIO(immediateChain) {
  sc_event ping, pong;
  thread([&] {
    for (int i = 0;; i++) {
      wait(ping);
      say("rally", "pong", i);
      pong.notify();
    }
  });
  thread([&] {
    wait(SC_ZERO_TIME);
    for (int i = 0; i < 3; i++) {
      ping.notify();
      say("rally", "ping", i);
      wait(pong);
    }
  });
  sc_start();
  say("main");
}

SCENARIO(staticAndDynamicSensitivity) {
  sc_event a, b, c;
  method([&] { say("method"); }, on(a, b, a));
  thread(
      [&] {
        for (;;) {
          say("thread", "static");
          wait(c);
          say("thread", "dynamic");
          wait(ns(3));
          say("thread", "timed");
          wait();
        }
      },
      on(a, b));
  thread([&] {
    for (sc_event* event : {&c, &a, &b, &c, &a, &c, &b}) {
      wait(ns(2));
      event->notify();
    }
    a.notify(ns(2));
    b.notify(ns(2));
  });
  sc_start();
}

SCENARIO(andOrLists) {
  sc_event a, b, c;
  thread([&] {
    for (;;) {
      wait(a | b | a);
      say("any");
    }
  });
  thread([&] {
    const sc_event_and_list all = a & b & c & a;
    for (;;) {
      wait(all);
      say("all");
    }
  });
  thread([&] {
    for (sc_event* event : {&a, &a, &c, &b, &b, &c, &c, &a}) {
      wait(ns(1));
      event->notify();
    }
    for (sc_event* event : {&a, &b, &c}) event->notify(ns(5));
  });
  sc_start();
}

SCENARIO(timeOuts) {
  sc_event a, b;
  thread([&] {
    wait(ns(5), a);
    say("single", timed_out());
    a.notify(ns(2));
    wait(ns(5), a);
    say("single", timed_out());
    wait(ns(10), a | b);
    say("any", timed_out());
    b.notify(SC_ZERO_TIME);
    wait(ns(10), a | b);
    say("any", timed_out());
    a.notify(ns(1));
    wait(ns(10), a & b);
    say("all", timed_out());
    b.notify(ns(1));
    a.notify(ns(3));
    wait(ns(10), a & b);
    say("all", timed_out());
    wait(SC_ZERO_TIME, a);
    say("zero", timed_out());
    a.notify(ns(1));
    wait(ns(2));
    say("plain", timed_out());
    b.notify(ns(1));
    wait(ns(1000), b);
  });
  sc_start();
  say("main");
}

SCENARIO(nextTrigger) {
  sc_event tick, a, b;
  size_t turn = 0;
  const std::vector<Body> steps = {
      [&] { next_trigger(ns(25)); },
      [&] { next_trigger(SC_ZERO_TIME); },
      [&] { next_trigger(a); },
      [&] { next_trigger(a | b); },
      [&] { next_trigger(a & b); },
      [&] { next_trigger(ns(2), a); },
      [&] { next_trigger(ns(50), a & b); },
      [&] {},
      [&] {
        next_trigger(ns(1));
        next_trigger(b);
      },
      [&] {
        next_trigger(ns(1));
        next_trigger();
      },
  };
  method(
      [&] {
        say("method", turn, timed_out());
        if (turn < steps.size()) steps[turn++]();
      },
      {{&tick}});
  thread([&] {
    for (int i = 0; i < 10; i++) {
      a.notify(ns(3));
      b.notify(ns(6));
      wait(ns(10));
      tick.notify();
    }
  });
  sc_start();
}
