// Static sensitivity to the events of ports that are not bound yet.
#include "scenario.h"

namespace finders {

struct Ends : sc_module {
  SC_HAS_PROCESS(Ends);
  sc_fifo_in<int> in;
  sc_fifo_out<int> out;

  Ends(sc_module_name) {
    SC_METHOD(written);
    sensitive << in.data_written();
    dont_initialize();
    SC_METHOD(read);
    sensitive << out.data_read();
    dont_initialize();
    SC_THREAD(produce);
    SC_THREAD(consume);
  }
  void written() { say("written"); }
  void read() { say("read"); }
  void produce() {
    for (int item = 0; item < 5; item++) out.write(item);
    wait(ns(20));
    const int free = out.num_free();
    say("producer", free, out.nb_write(9));
  }
  void consume() {
    for (int i = 0; i < 5; i++) {
      wait(ns(3));
      say("consumer", in.read());
    }
    wait(in.data_written_event());
    int item = 0, available = in.num_available();
    in.nb_read(item);
    say("consumer", available, item);
  }
};

struct Outer : sc_module {
  sc_fifo_in<int> in;
  Outer(sc_module_name) {}
};

struct Lines : sc_module {
  SC_HAS_PROCESS(Lines);
  using Line = sc_signal_in_if<bool>;
  sc_port<Line, 0> lines;
  sc_event_finder_t<Line> rising{lines, &Line::posedge_event};

  Lines(sc_module_name) {
    SC_METHOD(early);
    sensitive << rising;
    dont_initialize();
    SC_METHOD(late);
    sensitive << rising;
    dont_initialize();
  }
  void early() { say("early"); }
  void late() { say("late"); }
};

} // namespace finders

SCENARIO(fifoPortsFindTheirEvents) {
  finders::Ends top("top");
  finders::Outer outer("outer");
  sc_fifo<int> fifo(2);
  top.in(outer.in);
  outer.in(fifo);
  top.out(fifo);
  sc_start();
}

SCENARIO(aFinderStandsForEachChannel) {
  finders::Lines top("top");
  sc_signal<bool> signals[2];
  for (auto& signal : signals) top.lines(signal);
  thread([&] {
    for (bool level : {true, false, true}) {
      for (auto& signal : signals) {
        signal.write(level);
        wait(ns(1));
      }
    }
  });
  sc_start();
}
