// Puts a SystemC TLM-2.0 model on the bus of a Tandemsim platform. It knows nothing of the model, so copy it as it is.
#ifndef BRIDGE_HPP
#define BRIDGE_HPP

#include <tandemsim.h>
#include <tlm_utils/simple_target_socket.h>

#include <algorithm>
#include <string>
#include <systemc>
#include <tlm>

class Bridge : public sc_core::sc_module {
 public:
  // The platform's address space.
  tlm_utils::simple_target_socket<Bridge> socket{"socket"};
  // The simulator's interrupt line. It is brought up to date by each access, and whenever the model is idle.
  sc_core::sc_out<bool> irq{"irq"};

  SC_HAS_PROCESS(Bridge);

  // `simulator` is the name in the platform file. A busy model sees `irq` at most about `poll_cycles` late, and each
  // look makes it wait for the cores to catch up.
  Bridge(sc_core::sc_module_name name, const char *simulator, uint64_t poll_cycles = 10000)
      : sc_module(name), poll_cycles(poll_cycles) {
    // Exiting prints why there is no run to join.
    if (tsim_open(&sim, simulator) != TSIM_OK) std::exit(tsim_exit(&sim, 0));
    period = sc_core::sc_time(1.0 / sim.clock_hz, sc_core::SC_SEC);
    socket.register_b_transport(this, &Bridge::b_transport);
    SC_THREAD(keep_in_step);
  }

  // One cycle of the simulator's clock in the platform file.
  sc_core::sc_time cycle() const { return period; }

  // Writes to the run's standard output, in order with what the cores write.
  void print(const std::string &text) {
    advance_to(sc_core::sc_time_stamp());
    tsim_print(&sim, text.c_str());
  }

  // A process that computes for more than a second of the host's time without a `wait` must call this meanwhile.
  void keep_alive() { tsim_advance(&sim, 0); }

  // Call this after sc_start has returned. Its result is for sc_main to return.
  int leave(int exit_code) {
    advance_to(sc_core::sc_time_stamp());
    return tsim_exit(&sim, exit_code);
  }

 private:
  // The longest stretch of a busy model's time between two chances for a null message.
  static constexpr uint64_t STEP_CYCLES = 1000;

  tsim sim;
  sc_core::sc_time period;
  const uint64_t poll_cycles;
  uint64_t lines_seen_at = 0;
  bool has_stopped = false;

  sc_core::sc_time time_of(uint64_t cycles) const { return sc_core::sc_time::from_value(cycles * period.value()); }

  // Moves to the first clock edge at or after a time. This sends a null message if one is due, or else a heartbeat.
  int advance_to(const sc_core::sc_time &time) {
    uint64_t edge = (time.value() + period.value() - 1) / period.value();
    return tsim_advance(&sim, edge > sim.cycles ? edge - sim.cycles : 0);
  }

  // If the run is over, ends the simulation and never returns, so that the model does not go on with no data.
  int checked(int status) {
    if (status != TSIM_ENDED && status != TSIM_FAILED) return status;
    if (!has_stopped) sc_core::sc_stop();
    has_stopped = true;
    for (;;) wait();
  }

  static tlm::tlm_response_status judge(const tlm::tlm_generic_payload &payload) {
    unsigned length = payload.get_data_length();
    if (payload.get_address() > UINT32_MAX) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (payload.get_byte_enable_ptr() != nullptr) return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
    if (length > TSIM_MAX_ACCESS || payload.get_streaming_width() < length) return tlm::TLM_BURST_ERROR_RESPONSE;
    return tlm::TLM_OK_RESPONSE;
  }

  // The access starts after `delay`, and adds to it the time that the platform's bus took.
  void b_transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay) {
    payload.set_response_status(judge(payload));
    if (payload.is_response_error() || payload.get_command() == tlm::TLM_IGNORE_COMMAND) return;
    advance_to(sc_core::sc_time_stamp() + delay);
    uint32_t address = payload.get_address();
    int status = payload.is_read() ? tsim_read(&sim, address, payload.get_data_ptr(), payload.get_data_length())
                                   : tsim_write(&sim, address, payload.get_data_ptr(), payload.get_data_length());
    if (checked(status) == TSIM_BUS_ERROR) payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    lines_seen_at = sim.cycles;
    delay = time_of(sim.cycles) - sc_core::sc_time_stamp();
  }

  // While the model has events to come, SystemC's time leads and the platform is told of it. Once it has none, only an
  // interrupt can wake it, so the platform's time leads and SystemC's follows.
  void keep_in_step() {
    for (;;) {
      while (time_of(sim.cycles) > sc_core::sc_time_stamp()) wait(time_of(sim.cycles) - sc_core::sc_time_stamp());
      irq.write((sim.lines & TSIM_IRQ) != 0);
      while (sc_core::sc_pending_activity_at_current_time()) wait(sc_core::SC_ZERO_TIME);

      bool is_idle = !sc_core::sc_pending_activity();
      if (is_idle && sim.lines == 0 && !irq.read()) {
        checked(tsim_sleep(&sim));
        lines_seen_at = sim.cycles;
        continue;
      }
      wait(is_idle ? period : std::min(time_of(STEP_CYCLES), sc_core::sc_time_to_pending_activity()));
      checked(advance_to(sc_core::sc_time_stamp()));
      if (is_idle || sim.cycles - lines_seen_at >= poll_cycles) {
        checked(tsim_poll(&sim));
        lines_seen_at = sim.cycles;
      }
    }
  }
};

#endif
