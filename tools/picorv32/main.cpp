// Runs a raw image on PicoRV32, with RAM, a console and a test finisher where the board `virt` has them.
// Usage: system IMAGE [trace]
// Standard error gets "PC CYCLE" for each instruction if asked, and at the end "exit CODE CYCLES INSTRUCTIONS".
#include <cinttypes>
#include <cstdio>
#include <vector>

#include "Vsystem.h"

namespace {

constexpr uint32_t RAM = 0x80000000, RAM_BYTES = 16 << 20, CONSOLE = 0x10000000, FINISHER = 0x100000;
constexpr int RESET_CYCLES = 4;

void tick(Vsystem &system) {
  system.clk = 0;
  system.eval();
  system.clk = 1;
  system.eval();
}

int fail(const char *cause, uint32_t address) {
  fprintf(stderr, "%s %08" PRIx32 "\n", cause, address);
  return 1;
}

}  // namespace

int main(int argc, char **argv) {
  std::vector<uint32_t> ram(RAM_BYTES / 4);
  FILE *image = argc > 1 ? fopen(argv[1], "rb") : nullptr;
  if (!image || fread(ram.data(), 1, RAM_BYTES, image) == 0) return fail("no image for", RAM);
  const bool traces = argc > 2;
  setvbuf(stderr, nullptr, _IOFBF, 1 << 16);

  Vsystem system;
  system.resetn = 0;
  for (int cycle = 0; cycle < RESET_CYCLES; cycle++) tick(system);
  system.resetn = 1;

  uint64_t instructions = 0;
  int exitCode = -1;
  for (uint64_t cycle = 0; !system.trap; cycle++) {
    if (system.starts) {
      // The run ends with the store to the finisher, which is over when the next instruction would start.
      if (exitCode >= 0) {
        fprintf(stderr, "exit %d %" PRIu64 " %" PRIu64 "\n", exitCode, cycle, instructions);
        return 0;
      }
      if (traces) fprintf(stderr, "%08" PRIx32 " %" PRIu64 "\n", system.pc, cycle);
      instructions++;
    }
    // Memory answers in the cycle in which it is asked.
    system.mem_ready = system.mem_valid;
    if (system.mem_valid) {
      const uint32_t address = system.mem_addr, data = system.mem_wdata;
      if (address - RAM < RAM_BYTES) {
        uint32_t &word = ram[(address - RAM) / 4];
        system.mem_rdata = word;
        for (int lane = 0; system.mem_wstrb >> lane; lane++) {
          const uint32_t mask = (system.mem_wstrb >> lane & 1) * 0xffu << 8 * lane;
          word = (word & ~mask) | (data & mask);
        }
      } else if (address == CONSOLE && system.mem_wstrb) putchar(data & 0xff);
      else if (address == FINISHER && system.mem_wstrb) exitCode = data >> 16;
      else return fail("nothing at", address);
    }
    tick(system);
  }
  return fail("trap near", system.pc);
}
