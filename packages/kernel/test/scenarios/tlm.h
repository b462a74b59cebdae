// Sockets whose handlers are lambdas, and payloads that own their data.
#pragma once

#include "scenario.h"

#include <numeric>
#include <tlm>
#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/peq_with_cb_and_phase.h>
#include <tlm_utils/peq_with_get.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>

using namespace tlm;
using Payload = tlm_generic_payload;
using Bytes = std::vector<unsigned char>;
using BlockingHandler = std::function<void(Payload&, sc_time&)>;
using PhaseHandler = std::function<tlm_sync_enum(Payload&, tlm_phase&, sc_time&)>;

struct Transaction : Payload {
  Bytes data;
  Transaction(tlm_command command, sc_dt::uint64 address, Bytes bytes = Bytes(4)) : data(bytes) {
    set_command(command);
    set_address(address);
    set_data_ptr(data.data());
    set_data_length(data.size());
    set_streaming_width(data.size());
  }
};

struct Initiator : sc_module {
  tlm_utils::simple_initiator_socket<Initiator> socket{"socket"};
  PhaseHandler backward;
  std::function<void(sc_dt::uint64, sc_dt::uint64)> invalidate;

  Initiator(sc_module_name) {
    socket.register_nb_transport_bw(this, &Initiator::on_backward);
    socket.register_invalidate_direct_mem_ptr(this, &Initiator::on_invalidate);
  }
  tlm_sync_enum on_backward(Payload& payload, tlm_phase& phase, sc_time& delay) {
    return backward(payload, phase, delay);
  }
  void on_invalidate(sc_dt::uint64 start, sc_dt::uint64 end) { invalidate(start, end); }
};

// It registers only the handlers that it is given, so that the socket supplies the rest.
struct Target : sc_module {
  struct Handlers {
    BlockingHandler transport;
    PhaseHandler forward;
    std::function<unsigned(Payload&)> debug;
    std::function<bool(Payload&, tlm_dmi&)> get_dmi;
  } handlers;
  tlm_utils::simple_target_socket<Target> socket{"socket"};

  Target(sc_module_name, Handlers given) : handlers(given) {
    if (given.transport) socket.register_b_transport(this, &Target::on_transport);
    if (given.forward) socket.register_nb_transport_fw(this, &Target::on_forward);
    if (given.debug) socket.register_transport_dbg(this, &Target::on_debug);
    if (given.get_dmi) socket.register_get_direct_mem_ptr(this, &Target::on_get_dmi);
  }
  void on_transport(Payload& payload, sc_time& delay) { handlers.transport(payload, delay); }
  tlm_sync_enum on_forward(Payload& payload, tlm_phase& phase, sc_time& delay) {
    return handlers.forward(payload, phase, delay);
  }
  unsigned on_debug(Payload& payload) { return handlers.debug(payload); }
  bool on_get_dmi(Payload& payload, tlm_dmi& region) { return handlers.get_dmi(payload, region); }
};
