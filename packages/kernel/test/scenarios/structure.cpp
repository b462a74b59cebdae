// Modules, ports, exports and the life-cycle callbacks.
#include <memory>

#include "scenario.h"

namespace structure {

struct Leaf : sc_module {
  SC_HAS_PROCESS(Leaf);
  sc_signal<int> level{"level"};
  Leaf(sc_module_name) { SC_THREAD(work); }
  void work() {
    say(name(), sc_get_current_process_handle().name());
    sc_process_handle child = thread([] { sc_core::wait(ns(1)); }, named("child"));
    say(name(), child.name(), child.get_parent_object()->name());
    wait(ns(2));
  }
};

struct Branch : sc_module {
  Leaf left{"left"}, right{"right"};
  Branch(sc_module_name) {}
};

struct Doubler : sc_module {
  SC_HAS_PROCESS(Doubler);
  sc_in<int> input{"input"};
  sc_out<int> output{"output"};
  Doubler(sc_module_name) {
    SC_METHOD(work);
    sensitive << input;
    dont_initialize();
    output.initialize(-1);
  }
  void work() { output.write(2 * input.read()); }
};

struct Quadrupler : sc_module {
  sc_in<int> input{"input"};
  sc_out<int> output{"output"};
  sc_signal<int> middle{"middle"};
  Doubler first{"first"}, second{"second"};
  Quadrupler(sc_module_name) {
    first.input(input);
    first.output(middle);
    second.input(middle);
    second.output(output);
  }
};

struct Mailbox : sc_module {
  sc_export<sc_fifo_out_if<int>> slot{"slot"};
  sc_fifo<int> letters{"letters", 1};
  Mailbox(sc_module_name) { slot(letters); }
};

struct House : sc_module {
  sc_export<sc_fifo_out_if<int>> slot{"slot"};
  Mailbox box{"box"};
  House(sc_module_name) { slot(box.slot); }
};

struct Sender : sc_module {
  sc_port<sc_fifo_out_if<int>> post{"post"};
  Sender(sc_module_name) {}
};

struct Watcher : sc_module {
  SC_HAS_PROCESS(Watcher);
  sc_port<sc_signal_in_if<int>, 0, SC_ZERO_OR_MORE_BOUND> inputs{"inputs"};
  Watcher(sc_module_name) {
    SC_METHOD(work);
    sensitive << inputs;
  }
  void work() {
    say(name(), inputs.size());
    for (int i = 0; i < inputs.size(); i++) say(name(), i, inputs[i]->read());
  }
};

struct Driver : sc_module {
  sc_out<int> output{"output"};
  Driver(sc_module_name) {}
};

struct TwoDrivers : sc_module {
  sc_out<int> output{"output"};
  Driver first{"first"}, second{"second"};
  TwoDrivers(sc_module_name) {
    first.output(output);
    second.output(output);
  }
};

// Says each stage of its life, and stops the simulation in the one named.
struct Staged : sc_module {
  std::string stops_in;
  Staged(sc_module_name, std::string stops_in = "") : stops_in(stops_in) {}
  void reach(const std::string& stage) {
    say(name(), stage);
    if (stage == stops_in) sc_stop();
  }
  void before_end_of_elaboration() override { reach("before"); }
  void end_of_elaboration() override { reach("elaborated"); }
  void start_of_simulation() override { reach("start"); }
  void end_of_simulation() override { reach("end"); }
};

struct Grower : Staged {
  std::unique_ptr<Staged> late;
  Grower(sc_module_name name) : Staged(name) {}
  void before_end_of_elaboration() override {
    Staged::before_end_of_elaboration();
    late = std::make_unique<Staged>("late");
  }
  void end_of_elaboration() override {
    Staged::end_of_elaboration();
    method([this] { reach("process"); });
  }
};

void stop_in(const char* stage) {
  Staged stopper("stopper", stage), other("other");
  method([] { say("process"); });
  sc_start(ns(5));
  say("main", sc_get_status() == SC_STOPPED);
}

} // namespace structure

SCENARIO(hierarchyNames) {
  structure::Branch top("top");
  for (const sc_object* child : top.get_child_objects()) say("main", child->name(), child->basename());
  for (const char* path : {"top", "top.left.level", "top.right.work", "top.middle", "left"}) {
    const sc_object* found = sc_find_object(path);
    say("main", found ? found->name() : "none");
  }
  sc_start();
}

SCENARIO(portsThroughTheHierarchy) {
  sc_signal<int> input("input"), output("output");
  structure::Quadrupler top("top");
  top.input(input);
  top.output(output);
  method([&] { say("output", output.read()); }, {{&output.value_changed_event()}});
  thread([&] {
    for (int value : {1, 1, 5}) {
      wait(ns(1));
      input.write(value);
    }
  });
  sc_start();
}

SCENARIO(exportsThroughTheHierarchy) {
  structure::House house("house");
  structure::Sender sender("sender");
  sender.post(house.slot);
  thread([&] {
    for (int letter : {7, 8, 9}) {
      sender.post->write(letter);
      say("sent", letter);
    }
  });
  thread([&] {
    for (;;) {
      say("received", house.box.letters.read());
      wait(ns(2));
    }
  });
  sc_start();
}

SCENARIO(multiports) {
  sc_signal<int> a("a"), b("b"), c("c");
  structure::Watcher three("three"), none("none");
  for (sc_signal<int>* signal : {&c, &a, &b}) three.inputs(*signal);
  thread([&] {
    int value = 0;
    for (sc_signal<int>* signal : {&a, &b, &c}) {
      wait(ns(1));
      signal->write(++value);
    }
  });
  sc_start();
}

SCENARIO(twoDriversBehindOnePort) {
  sc_signal<int> level("level");
  structure::TwoDrivers top("top");
  top.output(level);
  say("main", refuses([] { sc_start(); }));
}

SCENARIO(lifeCycleCallbacks) {
  structure::Grower top("top");
  sc_start(ns(5));
  top.reach("paused");
  sc_start(ns(5));
  sc_stop();
  top.reach("stopped");
}

SCENARIO(stopBeforeEndOfElaboration) { structure::stop_in("before"); }

SCENARIO(stopAtEndOfElaboration) { structure::stop_in("elaborated"); }

SCENARIO(stopAtStartOfSimulation) { structure::stop_in("start"); }
