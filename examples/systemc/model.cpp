// The simulator that platform.yaml calls `filter`: the accelerator, and its bridge to the rest of the chip.
#include "bridge.hpp"
#include "filter.hpp"

int sc_main(int, char *[]) {
  Bridge bridge("bridge", "filter");
  Filter filter("filter", bridge.cycle());
  sc_core::sc_signal<bool> irq("irq");
  filter.socket.bind(bridge.socket);
  filter.irq(irq);
  bridge.irq(irq);

  sc_core::sc_start();

  uint64_t busy_cycles = filter.busy_time.value() / bridge.cycle().value();
  bridge.print("filter: " + std::to_string(filter.jobs_done) + " jobs in " + std::to_string(busy_cycles) + " cycles\n");
  return bridge.leave(0);
}

// SystemC's own main would print a banner and a note at sc_stop into the run's standard error.
int main(int argc, char *argv[]) {
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 0);
  sc_core::sc_report_handler::set_actions("/OSCI/SystemC", sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
  return sc_core::sc_elab_and_sim(argc, argv);
}
