// Runs a script of process control from standard input. control-script.ts makes the scripts.
#include "scenario.h"

SCENARIO(controlScript) {
  sc_event beat;
  sc_signal<bool> wires[2];
  std::vector<sc_process_handle> targets;
  for (int id = 0; id < 6; id++) {
    const auto body = [&beat, id] {
      const std::string topic = "target" + std::to_string(id);
      for (int count = 0;; count++) {
        say(topic, count);
        try {
          if (id % 2 == 0) wait();
          else wait(beat);
        } catch (int exception) {
          say(topic, "catches", exception);
        }
      }
    };
    targets.push_back(thread(body, {{&beat}, true, nullptr, id < 2 ? nullptr : &wires[id % 2], id >= 4}));
  }
  thread([&] {
    int id;
    for (std::string action; std::cin >> id >> action;) {
      wait(ns(1));
      sc_process_handle& target = targets[id];
      if (action == "toggle") wires[id % 2].write(!wires[id % 2].read());
      else if (action == "throw") target.throw_it(id);
      else if (action == "suspend") target.suspend();
      else if (action == "resume") target.resume();
      else if (action == "disable") target.disable();
      else if (action == "enable") target.enable();
      else if (action == "syncResetOn") target.sync_reset_on();
      else if (action == "syncResetOff") target.sync_reset_off();
      else target.reset();
      wait(ns(1));
      beat.notify();
    }
  });
  sc_start();
}
