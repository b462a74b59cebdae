// One access, as a bus's master makes it. Each bus has a header with `idle` and `transfer`, which use a `Clock`:
// `settle()` lets the design see new inputs, and `tick()` ends a cycle with a rising edge.
#pragma once

#include <cstdint>

struct Transfer {
  uint32_t address, size;
  bool is_write;
  // On its byte lanes, and for a write also on all others, as a processor has it.
  uint32_t data, strobes;
};

struct Response {
  uint32_t data;
  bool is_refused;
};
