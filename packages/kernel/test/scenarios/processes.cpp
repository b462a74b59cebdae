// Spawn, join, kill and reset. Lines with the topic "order" must come in the same order on both sides.
#include "scenario.h"

namespace processes {

// A thread that says when it starts, ticks and is unwound.
sc_process_handle ticker(std::string topic, std::string name, Body first = [] {}) {
  return thread([=] {
    Finally unwound{[&] { say(topic, name, "unwinds"); }};
    say(topic, name, "starts");
    first();
    for (;;) {
      wait(ns(4));
      say(topic, name, "ticks");
    }
  });
}

} // namespace processes

SCENARIO(spawnAndJoin) {
  sc_event poke;
  thread([&] {
    wait(ns(1));
    sc_join all;
    for (int length : {5, 0, 3}) {
      all.add_process(thread([length] {
        say("child" + std::to_string(length), "starts");
        wait(ns(length));
      }));
    }
    method([] { say("method"); }, {{&poke}});
    method([] { say("lazy"); }, on(poke));
    poke.notify(ns(2));
    all.wait();
    say("parent", "has joined");
    sc_process_handle last = thread([] { wait(ns(1)); });
    say("parent", last.terminated());
    wait(last.terminated_event());
    say("parent", last.terminated());
  });
  sc_start();
}

SCENARIO(killAThread) {
  sc_process_handle victim = processes::ticker("order", "victim");
  method([] { say("mourner"); }, on(victim.terminated_event()));
  thread([&] {
    wait(ns(6));
    victim.kill();
    say("order", "killer", victim.terminated());
    wait(ns(1));
    victim.kill();
    victim.reset();
  });
  sc_start();
  say("main");
}

SCENARIO(killInEveryState) {
  sc_event event, other;
  std::vector<sc_process_handle> victims = {
      method([] { say("method"); }, on(event)),
      thread([] { say("unstarted"); }, on(other)),
      thread([&] {
        wait(event);
        say("runnable");
      }),
      thread([&] {
        wait(ns(50), event & other);
        say("listed");
      }),
  };
  thread([&] {
    wait(ns(1));
    event.notify();
    for (sc_process_handle& victim : victims) {
      victim.kill();
      say("killer", victim.terminated());
    }
    event.notify(ns(1));
    other.notify(ns(1));
  });
  sc_start();
  say("main");
}

SCENARIO(resetAThread) {
  sc_process_handle victim = processes::ticker("order", "victim");
  method([] { say("witness"); }, on(victim.reset_event()));
  thread([&] {
    wait(ns(6));
    victim.reset();
    say("order", "resetter", victim.terminated());
    wait(ns(5));
    victim.reset();
    victim.reset();
  });
  sc_start(ns(20));
}

SCENARIO(resetARunnableThread) {
  sc_event event;
  sc_process_handle victim = thread([&] {
    say("order", "starts");
    wait(event);
    say("order", "hears");
    wait(event);
  });
  thread([&] {
    wait(ns(1));
    event.notify();
    victim.reset();
    say("order", "resetter");
    event.notify(ns(1));
  });
  sc_start();
}

SCENARIO(resetAMethod) {
  sc_event tick;
  int turns = 0;
  sc_process_handle victim = method(
      [&] {
        say("order", "method", ++turns);
        if (turns == 1) next_trigger(ns(100));
      },
      {{&tick}});
  method([] { say("witness"); }, on(victim.reset_event()));
  thread([&] {
    wait(ns(5));
    victim.reset();
    say("order", "resetter");
    tick.notify(ns(1));
  });
  sc_start();
  say("main");
}

SCENARIO(killAndResetOneself) {
  int lives = 0, turns = 0;
  thread([&] {
    Finally unwound{[] { say("thread", "unwinds"); }};
    say("thread", ++lives);
    wait(ns(2));
    if (lives < 3) sc_get_current_process_handle().reset();
    else sc_get_current_process_handle().kill();
    say("thread", "survives");
  });
  method([&] {
    say("method", ++turns);
    next_trigger(ns(3));
    if (turns == 2) sc_get_current_process_handle().reset();
    if (turns == 4) sc_get_current_process_handle().kill();
    say("method", "returns");
  });
  sc_start();
  say("main");
}

SCENARIO(killAndResetDescendants) {
  using processes::ticker;
  sc_process_handle root = ticker("root", "root", [] {
    ticker("child", "child", [] { ticker("grandchild", "grandchild"); });
  });
  sc_process_handle lone = ticker("lone", "lone", [] { ticker("orphan", "orphan"); });
  sc_process_handle pair = thread([] {
    say("pair", "parent starts");
    wait(ns(1));
    ticker("pair", "child");
    wait(ns(100));
  });
  thread([&] {
    wait(ns(6));
    root.kill(SC_INCLUDE_DESCENDANTS);
    lone.kill();
    pair.reset(SC_INCLUDE_DESCENDANTS);
    wait(ns(7));
    lone.kill(SC_INCLUDE_DESCENDANTS);
  });
  sc_start(ns(17));
}

SCENARIO(killOthersWhileUnwinding) {
  sc_process_handle first = processes::ticker("first", "first");
  sc_process_handle second = processes::ticker("second", "second");
  thread([&] {
    Finally unwound{[&] {
      first.kill();
      second.kill();
      say("owner", "has tidied up");
    }};
    wait(ns(5));
    sc_get_current_process_handle().kill();
  });
  sc_start(ns(20));
}
