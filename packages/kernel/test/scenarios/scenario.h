// What the C++ halves of the scenarios share. Each file here has a TypeScript twin with the same scenarios.
#pragma once

#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <systemc>
#include <vector>

using namespace sc_core;
using Body = std::function<void()>;

inline std::map<std::string, Body> scenarios;

#define SCENARIO(name)                                                             \
  static void scenario_##name();                                                   \
  static const bool has_##name = scenarios.emplace(#name, scenario_##name).second; \
  static void scenario_##name()

inline sc_time ns(double count) { return sc_time(count, SC_NS); }

template <typename... Words> void say(const Words&... words) {
  std::cout << sc_time_stamp().value() << ' ' << sc_delta_count();
  ((std::cout << ' ' << words), ...);
  std::cout << '\n';
}

struct Options {
  std::vector<const sc_event*> sensitive;
  bool initialize = true;
  const char* name = nullptr;
  // A reset signal that is active high.
  const sc_signal<bool>* reset = nullptr;
  bool async = false;
};

template <typename... Events> Options on(const Events&... events) { return {{&events...}, false}; }

inline Options named(const char* name) { return {{}, true, name}; }

inline sc_process_handle spawn(bool is_method, Body body, const Options& options) {
  sc_spawn_options settings;
  if (is_method) settings.spawn_method();
  if (!options.initialize) settings.dont_initialize();
  for (const sc_event* event : options.sensitive) settings.set_sensitivity(event);
  if (options.reset && options.async) settings.async_reset_signal_is(*options.reset, true);
  else if (options.reset) settings.reset_signal_is(*options.reset, true);
  return sc_spawn(body, options.name, &settings);
}

inline sc_process_handle thread(Body body, const Options& options = {}) { return spawn(false, body, options); }

inline sc_process_handle method(Body body, const Options& options = {}) { return spawn(true, body, options); }

inline bool refuses(Body work) {
  try {
    work();
    return false;
  } catch (const sc_report&) {
    return true;
  }
}

// Stands for a `finally` block.
struct Finally {
  Body work;
  ~Finally() { work(); }
};
