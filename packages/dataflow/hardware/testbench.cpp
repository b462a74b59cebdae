// Drives testbench.v under Verilator.
#include "Vtestbench.h"

// Verilator's own version would add a line to the output.
void vl_finish(const char *, int, const char *) { Verilated::threadContextp()->gotFinish(true); }

int main(int argc, char **argv) {
  VerilatedContext context;
  context.commandArgs(argc, argv);
  Vtestbench testbench(&context);
  for (testbench.clock = 0; !context.gotFinish(); testbench.clock = !testbench.clock) testbench.eval();
  testbench.final();
  return testbench.failed;
}
