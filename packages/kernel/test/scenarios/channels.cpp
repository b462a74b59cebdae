// Signals, clocks and the other channels.
#include "scenario.h"

namespace channels {

void watch(const sc_clock& clock) {
  method([&clock] { say(clock.name(), clock.read()); }, {{&clock.value_changed_event()}});
}

// Adds up what it is given in a delta cycle, and announces the total at once and again later.
struct Adder : sc_prim_channel {
  int total = 0, pending = 0;
  sc_event summed, echoed;
  void add(int value) {
    pending += value;
    request_update();
  }
  void update() override {
    total += pending;
    pending = 0;
    say("update", total, refuses([this] { summed.notify(); }));
    summed.notify(SC_ZERO_TIME);
    echoed.notify(ns(3));
  }
};

} // namespace channels

SCENARIO(signalUpdates) {
  sc_signal<int> level("level");
  method([&] { say("changed", level.read()); }, on(level.value_changed_event()));
  thread([&] {
    for (const std::vector<int>& writes : {std::vector{1}, {1}, {2, 3}, {4, 3}, {3, 5}}) {
      for (int value : writes) level.write(value);
      for (int i = 0; i < 3; i++) {
        say("writer", level.read(), level.event());
        wait(SC_ZERO_TIME);
      }
    }
  });
  sc_start();
}

SCENARIO(aChangeIsForgottenWhenTimeMoves) {
  sc_signal<int> level("level");
  thread([&] {
    level.write(1);
    wait(ns(1));
    say("writer", level.read(), level.event());
  });
  sc_start();
}

SCENARIO(signalEdges) {
  sc_signal<bool> wire("wire");
  method([] { say("rises"); }, on(wire.posedge_event()));
  method([] { say("falls"); }, on(wire.negedge_event()));
  thread([&] {
    for (bool level : {true, true, false, false, true, false}) {
      wire.write(level);
      wait(ns(level));
    }
  });
  sc_start();
}

SCENARIO(buffer) {
  sc_buffer<int> buffer("buffer");
  method([&] { say("written", buffer.read(), buffer.event()); }, on(buffer.value_changed_event()));
  thread([&] {
    for (int value : {0, 0, 1, 1}) {
      buffer.write(value);
      wait(ns(1));
    }
  });
  sc_start();
}

SCENARIO(writerPolicies) {
  sc_signal<int, SC_ONE_WRITER> one("one");
  sc_signal<int, SC_MANY_WRITERS> many("many");
  sc_signal<int, SC_UNCHECKED_WRITERS> unchecked("unchecked");
  sc_event follow;
  const auto write = [&](int value) {
    say("order", "one", refuses([&] { one.write(value); }));
    say("order", "many", refuses([&] { many.write(value); }));
    say("order", "unchecked", refuses([&] { unchecked.write(value); }));
  };
  method([&] { write(9); }, on(follow));
  thread([&] {
    write(1);
    follow.notify(ns(1));
    wait(ns(2));
    write(2);
    follow.notify();
    wait(ns(1));
    say("values", one.read(), many.read(), unchecked.read());
  });
  sc_start();
  write(3);
}

SCENARIO(clocks) {
  sc_clock plain("plain", ns(10));
  sc_clock narrow("narrow", ns(10), 0.2);
  sc_clock odd("odd", ns(7));
  sc_clock late("late", ns(8), 0.75, ns(13));
  sc_clock inverted("inverted", ns(10), 0.3, SC_ZERO_TIME, false);
  sc_clock both("both", ns(6), 0.5, ns(4), false);
  for (const sc_clock* clock : {&plain, &narrow, &odd, &late, &inverted, &both}) channels::watch(*clock);
  sc_start(ns(40));
}

SCENARIO(shiftRegister) {
  sc_clock clock("clock", ns(10));
  sc_signal<int> stages[4];
  method([&] { stages[0].write(stages[0].read() + 1); }, on(clock.posedge_event()));
  for (int i = 1; i < 4; i++) method([&, i] { stages[i].write(stages[i - 1].read()); }, on(clock.posedge_event()));
  method([&] { say("stages", stages[0], stages[1], stages[2], stages[3]); }, on(clock.negedge_event()));
  sc_start(ns(60));
}

SCENARIO(blockingFifo) {
  sc_fifo<int> fifo(3);
  thread([&] {
    for (int i = 0; i < 12; i++) {
      fifo.write(i);
      say("wrote", i, fifo.num_free());
      if (i >= 8) wait(ns(20));
    }
  });
  thread([&] {
    for (;;) {
      const int item = fifo.read();
      say("read", item, fifo.num_available());
      if (item % 2 == 1) wait(ns(3));
    }
  });
  sc_start();
}

SCENARIO(nonBlockingFifo) {
  sc_fifo<int> fifo(2);
  method([] { say("written"); }, on(fifo.data_written_event()));
  method([] { say("taken"); }, on(fifo.data_read_event()));
  thread([&] {
    int next = 0;
    for (char step : std::string("wrww.rw.wr.rrr.")) {
      int item = -1;
      if (step == 'w') say("user", "write", fifo.nb_write(next++));
      if (step == 'r') fifo.nb_read(item);
      if (step == '.') wait(SC_ZERO_TIME);
      say("user", item, fifo.num_available(), fifo.num_free());
    }
  });
  sc_start();
}

SCENARIO(mutex) {
  sc_mutex mutex;
  thread([&] {
    mutex.lock();
    mutex.lock();
    say("holder", mutex.trylock() == 0);
    wait(ns(5));
    say("holder", mutex.unlock() == 0);
    say("holder", mutex.unlock() == 0);
  });
  // They are alike, so it does not matter which of them wins.
  for (int i = 0; i < 2; i++) {
    thread([&] {
      wait(ns(1));
      const bool has_locked = mutex.trylock() == 0;
      say("rival", has_locked, mutex.unlock() == 0);
      mutex.lock();
      say("rival", "holds it");
      wait(ns(2));
      mutex.unlock();
    });
  }
  sc_start();
}

SCENARIO(semaphore) {
  sc_semaphore places(2);
  for (int i = 0; i < 5; i++) {
    thread([&, i] {
      wait(ns(i));
      places.wait();
      say("entered", places.get_value());
      wait(ns(10));
      places.post();
    });
  }
  thread([&] {
    for (int i = 0; i < 4; i++) {
      wait(ns(16));
      const bool has_entered = places.trywait() == 0;
      say("tried", has_entered, places.get_value());
    }
  });
  sc_start();
}

SCENARIO(eventQueue) {
  sc_event_queue queue("queue");
  method([] { say("heard"); }, on(queue.default_event()));
  thread([&] {
    for (int delay : {5, 2, 5, 0, 0, 5, 9}) queue.notify(ns(delay));
    wait(ns(3));
    queue.notify(ns(1));
    wait(ns(4));
    queue.cancel_all();
    queue.notify(ns(6));
  });
  sc_start();
  say("main");
}

SCENARIO(eventQueueRefilledAsItFires) {
  sc_event_queue queue("queue");
  method([] { say("heard"); }, on(queue.default_event()));
  thread([&] {
    queue.notify(ns(2));
    queue.notify(ns(4));
    wait(queue.default_event());
    queue.cancel_all();
    queue.notify(SC_ZERO_TIME);
    queue.notify(SC_ZERO_TIME);
  });
  sc_start();
  say("main");
}

SCENARIO(customChannel) {
  channels::Adder adder;
  adder.add(100);
  method([&] { say("summed", adder.total); }, on(adder.summed));
  method([&] { say("echoed", adder.total); }, on(adder.echoed));
  for (int value : {1, 2}) {
    thread([&, value] {
      for (int i = 0; i < 3; i++) {
        adder.add(value);
        wait(ns(2 * value));
      }
    });
  }
  sc_start();
}
