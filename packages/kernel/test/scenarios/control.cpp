// Suspend, disable, synchronous reset and throw.
#include "scenario.h"

namespace control {

using Handles = std::vector<sc_process_handle>;
using Call = void (sc_process_handle::*)(sc_descendant_inclusion_info);

struct Metronome : sc_event {
  Metronome() {
    thread([this] {
      for (;;) {
        wait(ns(10));
        notify(SC_ZERO_TIME);
      }
    });
  }
};

sc_process_handle looper(std::string topic, Body pause, const Options& options = {}) {
  const auto body = [=] {
    say(topic, "starts");
    for (;;) {
      pause();
      say(topic, timed_out());
    }
  };
  return thread(body, options);
}

void conduct(std::map<int, Body> steps) {
  thread([=] {
    for (const auto& [time, step] : steps) {
      wait(ns(time) - sc_time_stamp());
      step();
    }
  });
}

Body each(Handles all, Call call, sc_descendant_inclusion_info descendants = SC_NO_DESCENDANTS) {
  return [=] {
    for (auto process : all) (process.*call)(descendants);
  };
}

sc_process_handle family(const sc_event& beat, int depth) {
  return thread([&beat, depth] {
    const std::string topic = "depth" + std::to_string(depth);
    const bool is_first = sc_time_stamp() == SC_ZERO_TIME;
    say(topic, "starts");
    if (depth < 2 && is_first) family(beat, depth + 1);
    if (depth == 0 && is_first) method([] { say("method"); }, on(beat));
    for (;;) {
      try {
        wait(beat);
        say(topic);
      } catch (int exception) {
        say("order", depth, exception);
      }
    }
  });
}

} // namespace control

SCENARIO(aSuspendedProcessRunsLate) {
  using namespace control;
  Metronome beat;
  sc_event never;
  const Handles all{
      looper("static", [] { wait(); }, {{&beat}}), looper("dynamic", [&] { wait(beat); }),
      looper("timed", [] { wait(ns(7)); }),        looper("impatient", [&] { wait(ns(8), never); }),
      method([] { say("method"); }, on(beat)),
  };
  const Body suspend = each(all, &sc_process_handle::suspend), resume = each(all, &sc_process_handle::resume);
  conduct({{1, suspend}, {2, resume}, {11, suspend}, {12, suspend}, {35, resume}});
  sc_start(ns(55));
}

SCENARIO(aDisabledProcessMissesEvents) {
  using namespace control;
  Metronome beat;
  sc_event other;
  const Handles all{
      looper("static", [] { wait(); }, {{&beat}}),
      looper("dynamic", [&] { wait(beat); }),
      looper("all", [&] { wait(beat & other); }),
      method([] { say("method"); }, on(beat)),
  };
  looper("bystander", [&] { wait(beat); });
  const Body poke = [&] { other.notify(); };
  const Body disable = each(all, &sc_process_handle::disable), enable = each(all, &sc_process_handle::enable);
  conduct({{11, disable}, {15, poke}, {35, enable}, {45, poke}});
  sc_start(ns(55));
}

SCENARIO(controlOfARunnableProcess) {
  using namespace control;
  sc_event poke;
  auto suspended = looper("suspended", [&] { wait(poke); }), disabled = looper("disabled", [&] { wait(poke); });
  const Body strike = [&] {
    poke.notify();
    suspended.suspend();
    disabled.disable();
  };
  conduct({{1, strike}, {2, [&] { suspended.resume(); }}, {3, [&] { poke.notify(); }}});
  sc_start();
}

SCENARIO(controlBeforeTheStart) {
  using namespace control;
  Metronome beat;
  const auto pair = [&](std::string topic) {
    return Handles{looper(topic + "-thread", [] { wait(); }, {{&beat}}),
                   method([=] { say(topic + "-method"); }, {{&beat}})};
  };
  const Handles suspended = pair("suspended"), disabled = pair("disabled"), reset = pair("reset");
  each(suspended, &sc_process_handle::suspend)();
  each(disabled, &sc_process_handle::disable)();
  each(reset, &sc_process_handle::sync_reset_on)();
  const Body release = [&] {
    each(suspended, &sc_process_handle::resume)();
    each(disabled, &sc_process_handle::enable)();
    each(reset, &sc_process_handle::sync_reset_off)();
  };
  conduct({{15, release}});
  sc_start(ns(25));
}

SCENARIO(aProcessControlsItself) {
  control::Metronome beat;
  auto sleeper = thread([] {
    say("thread", "suspends");
    sc_get_current_process_handle().suspend();
    say("thread", "goes on");
  });
  auto runner = method([] {
    if (sc_time_stamp() == SC_ZERO_TIME) sc_get_current_process_handle().suspend();
    say("method");
  });
  const Body disabling = [] {
    sc_get_current_process_handle().disable();
    wait(ns(2));
    say("deaf");
  };
  auto deaf = thread(disabling, {{&beat}});
  control::conduct({{15, [&] { sleeper.resume(), runner.resume(), deaf.enable(); }}});
  sc_start(ns(25));
}

SCENARIO(throwAtAThread) {
  sc_fifo<int> fifo(1);
  auto victim = thread([&] {
    const Body steps[] = {[] { wait(ns(10)); }, [&] { fifo.read(); }, [&] { fifo.write(1); }, [&] { fifo.write(2); }};
    for (const Body& step : steps) {
      try {
        step();
        say("order", "goes on");
      } catch (int exception) {
        say("order", "catches", exception);
      }
    }
  });
  const Body strike = [&] {
    victim.throw_it(int(sc_time_stamp().value()));
    say("order", "has thrown", victim.terminated(), fifo.num_available());
  };
  control::conduct({{1, strike}, {2, strike}, {3, strike}, {4, strike}});
  sc_start();
  say("main");
}

SCENARIO(controlReachesDescendants) {
  using namespace control;
  Metronome beat;
  auto root = family(beat, 0);
  const auto all = SC_INCLUDE_DESCENDANTS;
  conduct({
      {5, [&] { root.suspend(all); }},
      {12, [&] { root.resume(); }},
      {14, [&] { root.resume(all); }},
      {15, [&] { root.disable(all); }},
      {25, [&] { root.enable(all); }},
      {26, [&] { root.sync_reset_on(all); }},
      {45, [&] { root.sync_reset_off(all); }},
      {55, [&] { root.throw_it(7, all); }},
  });
  sc_start(ns(65));
}

SCENARIO(cornersOfControlAreRefused) {
  using namespace control;
  sc_event never;
  sc_signal<bool> wire;
  const Body forever = [&] { wait(never); };
  auto timed = looper("thread0", [] { wait(ns(100)); });
  auto in_reset = looper("thread1", forever), suspended = looper("thread2", forever);
  auto wired = looper("wired", forever, {{}, true, nullptr, &wire});
  const Body try_all = [&] {
    in_reset.sync_reset_on();
    suspended.suspend();
    suspended.disable();
    const bool refused[] = {
        refuses([&] { timed.disable(); }),           refuses([&] { in_reset.suspend(); }),
        refuses([&] { wired.suspend(); }),           refuses([&] { suspended.sync_reset_on(); }),
        refuses([&] { suspended.resume(); }),        refuses([&] { in_reset.disable(); }),
    };
    say("refused", refused[0], refused[1], refused[2], refused[3], refused[4], refused[5]);
  };
  conduct({{1, try_all}});
  sc_start(ns(5));
}
