// A design with its clock. To know when its interrupts next change, it runs ahead with no effect, and goes back if an access
// comes first. A design whose state stands still is not clocked at all until the next access.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "pins.h"
#include "state.h"
#include "verilated_vcd_c.h"

// Holds the text of a waveform until the device takes it.
struct TextFile : VerilatedVcdFile {
  std::string text;

  bool open(const std::string &) override { return true; }
  void close() override {}
  ssize_t write(const char *bytes, ssize_t length) override {
    text.append(bytes, length);
    return length;
  }
};

class Model {
 public:
  // The one that is being evaluated on this thread.
  static inline thread_local Model *current = nullptr;

  // All that is saved beside the design itself.
  struct Progress {
    // The cycles that have ended, the next in which something is to be seen, and how far it will then look ahead.
    double cycle = 0, next_cycle = 0, reach = LEAST_REACH;
    // From this cycle on, its state stands still.
    double idle_from = INFINITY;
  } progress;
  // `levels` has a word for each change of its interrupts during an access.
  std::string console, levels;
  TextFile waveform;

  Model(double picoseconds, bool traces) : period(picoseconds), traces(traces), vcd(&waveform) {
    enter();
    if (traces) {
      top.trace(&vcd, ALL_LEVELS);
      vcd.open("waveform");
    }
  }

  // The reset takes no time, and has an edge at each end for designs whose reset is asynchronous.
  void start() {
    pins.tie();
    idle(pins);
    pins.reset(0);
    is_in_reset = true;
    context.assertOn(false);
    settle();
    pins.reset(1);
    for (int count = 0; count < RESET_CYCLES; count++) tick();
    context.assertOn(true);
    pins.reset(0);
    is_in_reset = false;
    settle();
    progress = {};
  }

  void enter() {
    current = this;
    Verilated::threadContextp(&context);
  }

  uint32_t interrupts() const { return pins.interrupts(); }

  void advance(double cycle) {
    run_to(cycle);
    if (cycle >= progress.idle_from) progress.next_cycle = INFINITY;
    else look_ahead();
    progress.reach = std::min(2 * progress.reach, traces ? TRACED_REACH : MOST_REACH);
  }

  Response access(double cycle, uint32_t address, uint32_t size, bool is_write, uint32_t data) {
    last_levels = interrupts();
    run_to(cycle);
    deadline = progress.cycle + MOST_WAIT;
    const bool is_split = Pins::SPLITS_WORDS && size == 4;
    Response response = beat(address, is_split ? 2 : size, is_write, data);
    if (is_split && !response.is_refused) {
      idle(pins);
      const Response upper = beat(address + 2, 2, is_write, data >> 16);
      response = {response.data | upper.data << 16, upper.is_refused};
    }
    deadline = INFINITY;
    idle(pins);
    settle();
    progress.reach = LEAST_REACH;
    look_ahead();
    return response;
  }

  void settle() { top.eval(); }

  // A cycle has its clock high, and then low. Inputs and outputs are recorded as they stand before the edge that ends it.
  void tick() {
    if (progress.cycle >= deadline) throw std::runtime_error("it has not answered an access in 100000 cycles");
    settle();
    if (deadline < INFINITY && interrupts() != last_levels) {
      last_levels = interrupts();
      levels.append(reinterpret_cast<char *>(&last_levels), sizeof last_levels);
    }
    record(0);
    pins.clock(0);
    settle();
    record(0.5);
    progress.cycle++;
    context.time(is_in_reset ? 0 : progress.cycle * period);
    pins.clock(1);
    settle();
  }

  void print(const std::string &text) {
    has_spoken = true;
    if (!is_ahead) console += text;
  }

  std::string save() {
    capture(present);
    return std::string(reinterpret_cast<char *>(&progress), sizeof progress) + present;
  }

  void restore(const std::string &state) {
    if (state.size() < sizeof progress) throw std::runtime_error("its saved state is cut short");
    std::memcpy(static_cast<void *>(&progress), state.data(), sizeof progress);
    reader.restore(top, state.substr(sizeof progress));
    context.time(progress.cycle * period);
    future_cycle = -1;
    console.clear();
  }

  void flush() {
    if (traces) vcd.flush();
  }

 private:
  static constexpr int RESET_CYCLES = 8, ALL_LEVELS = 99;
  static constexpr double MOST_WAIT = 100000;
  // In cycles. The reach doubles while no access comes. A waveform may end that much before the run does.
  static constexpr double LEAST_REACH = 8, TRACED_REACH = 64, MOST_REACH = 1 << 16;

  struct Context : VerilatedContext {
    Context() {
      threads(1);
      traceEverOn(true);
    }
  } context;
  Vdesign top{&context, "design"};
  Pins pins{top};
  const double period;
  const bool traces;
  VerilatedVcdC vcd;
  StateWriter writer;
  StateReader reader;
  // States. `future` is that in `future_cycle`, if that has been reached with nothing to be seen on the way.
  std::string present, previous, future;
  double future_cycle = -1, deadline = INFINITY;
  bool is_in_reset = false, is_ahead = false, has_spoken = false;
  uint32_t last_levels = 0;

  Response beat(uint32_t address, uint32_t size, bool is_write, uint32_t data) {
    const uint32_t lane = address % Pins::LANES;
    const uint32_t spread = size == 1 ? (data & 0xff) * 0x01010101 : size == 2 ? (data & 0xffff) * 0x00010001 : data;
    const Response response = transfer(pins, *this, {address, size, is_write, spread, ((1u << size) - 1) << lane});
    return {response.data >> 8 * lane, response.is_refused};
  }

  // Verilator saves the time too, with which no two states would be equal.
  void capture(std::string &state) {
    const uint64_t time = context.time();
    context.time(0);
    writer.save(top, state);
    context.time(time);
  }

  void record(double share) {
    if (traces && !is_ahead && !is_in_reset) vcd.dump(uint64_t((progress.cycle + share) * period));
  }

  void run_to(double cycle) {
    if (cycle == future_cycle && !traces) {
      reader.restore(top, future);
      progress.cycle = cycle;
    }
    while (progress.cycle < std::min(cycle, progress.idle_from)) tick();
    progress.cycle = std::max(progress.cycle, cycle);
    context.time(progress.cycle * period);
  }

  // Returns whether a cycle has passed with nothing to be seen.
  bool tick_quietly(uint32_t shown) {
    try {
      tick();
    } catch (const std::runtime_error &) {
      return false;
    }
    return !has_spoken && interrupts() == shown;
  }

  // The first cycle ahead may only tidy up after an access, so it is the second that tells whether the design stands still.
  void look_ahead() {
    const double cycle = progress.cycle;
    const uint32_t shown = interrupts();
    capture(present);
    is_ahead = true;
    has_spoken = false;
    bool is_quiet = tick_quietly(shown), is_idle = false;
    if (is_quiet) {
      capture(previous);
      is_quiet = tick_quietly(shown);
      capture(future);
      is_idle = is_quiet && future == previous;
    }
    while (is_quiet && !is_idle && progress.cycle < cycle + progress.reach) is_quiet = tick_quietly(shown);
    future_cycle = is_quiet && !is_idle ? progress.cycle : -1;
    if (future_cycle >= 0) capture(future);
    progress.next_cycle = is_idle ? INFINITY : progress.cycle;
    progress.idle_from = is_idle ? cycle + 2 : INFINITY;
    // A waveform is to show the last cycles before a design stands still.
    if (is_idle && traces) progress.next_cycle = progress.idle_from;
    is_ahead = false;
    reader.restore(top, present);
    progress.cycle = cycle;
    context.time(cycle * period);
  }
};
