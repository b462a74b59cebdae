// Runs the scenario that the argument names, or lists them all.
#include "scenario.h"

int sc_main(int argc, char* argv[]) {
  if (argc < 2) {
    for (const auto& scenario : scenarios) std::cout << scenario.first << '\n';
    return 0;
  }
  // These would be mixed into the log.
  sc_report_handler::set_actions(SC_INFO, SC_DO_NOTHING);
  sc_report_handler::set_actions(SC_WARNING, SC_DO_NOTHING);
  sc_set_time_resolution(1, SC_NS);
  scenarios.at(argv[1])();
  return 0;
}
