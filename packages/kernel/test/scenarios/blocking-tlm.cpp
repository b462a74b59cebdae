// Blocking transport, debug transport, direct memory access and the quantum keeper.
#include "tlm.h"

namespace blocking {

std::string text(const Bytes& bytes) {
  std::string joined;
  for (unsigned char byte : bytes) joined += (joined.empty() ? "" : ",") + std::to_string(byte);
  return joined;
}

const char* response(const Payload& payload) {
  static const std::map<tlm_response_status, const char*> names = {
      {TLM_OK_RESPONSE, "ok"},
      {TLM_INCOMPLETE_RESPONSE, "incomplete"},
      {TLM_ADDRESS_ERROR_RESPONSE, "address-error"},
      {TLM_BURST_ERROR_RESPONSE, "burst-error"},
  };
  return names.at(payload.get_response_status());
}

// SystemC has no memory of its own, so this one follows the standard's rules for the payload's attributes.
struct Memory {
  Bytes bytes = Bytes(16);
  Memory() { std::iota(bytes.begin(), bytes.end(), 0); }

  void apply(Payload& payload) {
    const unsigned length = payload.get_data_length();
    const unsigned width = std::min(length, payload.get_streaming_width());
    const unsigned char* enables = payload.get_byte_enable_ptr();
    if (width == 0) return payload.set_response_status(TLM_BURST_ERROR_RESPONSE);
    if (payload.get_address() + width > bytes.size()) return payload.set_response_status(TLM_ADDRESS_ERROR_RESPONSE);
    for (unsigned i = 0; i < length; i++) {
      if (enables && enables[i % payload.get_byte_enable_length()] == TLM_BYTE_DISABLED) continue;
      unsigned char& cell = bytes[payload.get_address() + i % width];
      if (payload.is_read()) payload.get_data_ptr()[i] = cell;
      if (payload.is_write()) cell = payload.get_data_ptr()[i];
    }
    payload.set_response_status(TLM_OK_RESPONSE);
  }

  BlockingHandler with_latency(int latency) {
    return [this, latency](Payload& payload, sc_time& delay) {
      apply(payload);
      delay += ns(latency);
    };
  }
};

struct Access {
  tlm_command command;
  unsigned address;
  Bytes data;
  Bytes enables = {};
  int width = -1;
};

void play(const std::vector<Access>& accesses) {
  Memory memory;
  Target target("target", {memory.with_latency(3)});
  Initiator cpu("cpu");
  cpu.socket(target.socket);
  thread([&] {
    for (Access access : accesses) {
      Transaction payload(access.command, access.address, access.data);
      if (!access.enables.empty()) payload.set_byte_enable_ptr(access.enables.data());
      payload.set_byte_enable_length(access.enables.size());
      if (access.width >= 0) payload.set_streaming_width(access.width);
      say("cpu", response(payload));
      sc_time delay = ns(1);
      cpu.socket->b_transport(payload, delay);
      wait(delay);
      say("cpu", response(payload), text(payload.data), text(memory.bytes));
    }
  });
  sc_start();
}

struct Bus : sc_module {
  tlm_utils::multi_passthrough_target_socket<Bus> input{"input"};
  Initiator low{"low"}, high{"high"};
  Bus(sc_module_name) { input.register_b_transport(this, &Bus::route); }
  void route(int initiator, Payload& payload, sc_time& delay) {
    const sc_dt::uint64 address = payload.get_address();
    say("bus", initiator, address);
    payload.set_address(address % 256);
    delay += ns(1);
    (address < 256 ? low : high).socket->b_transport(payload, delay);
  }
};

struct Cluster : sc_module {
  tlm_initiator_socket<> socket{"socket"};
  Initiator cpu{"cpu"};
  Cluster(sc_module_name) { cpu.socket(socket); }
};

struct Board : sc_module {
  tlm_target_socket<> socket{"socket"};
  Target inner;
  Board(sc_module_name, Target::Handlers handlers) : inner("inner", handlers) { socket(inner.socket); }
};

constexpr tlm_command READ = TLM_READ_COMMAND, WRITE = TLM_WRITE_COMMAND;

} // namespace blocking

SCENARIO(responseStatus) {
  using namespace blocking;
  play({
      {WRITE, 2, {9, 8, 7, 6}},
      {READ, 1, {0, 0, 0}},
      {READ, 12, {0, 0, 0, 0}},
      {WRITE, 13, {1, 1, 1, 1}},
      {TLM_IGNORE_COMMAND, 0, {5, 5}},
      {WRITE, 0, {1, 1}, {}, 0},
  });
}

SCENARIO(byteEnables) {
  using namespace blocking;
  play({
      {WRITE, 0, {50, 51, 52, 53}, {255, 0, 0, 255}},
      {WRITE, 8, {60, 61, 62, 63, 64}, {0, 255}},
      {READ, 0, {99, 99, 99, 99}, {0, 255, 255, 0, 255, 255}},
  });
}

SCENARIO(streaming) {
  using namespace blocking;
  play({
      {WRITE, 14, {50, 51, 52, 53, 54, 55}, {}, 2},
      {READ, 4, {0, 0, 0, 0, 0}, {}, 3},
      {READ, 12, {0, 0, 0, 0}, {}, 8},
      {WRITE, 0, {60, 61, 62, 63}, {255, 255, 0}, 2},
      {WRITE, 15, {1, 1, 1, 1}, {}, 2},
  });
}

SCENARIO(waitingTarget) {
  Target target("target", {[](Payload& payload, sc_time& delay) {
                  wait(delay + ns(10));
                  say("target", payload.get_address());
                  delay = ns(2);
                }});
  Initiator cpu("cpu");
  cpu.socket(target.socket);
  for (int id : {1, 2}) {
    thread([&, id] {
      Transaction payload(TLM_READ_COMMAND, id);
      sc_time delay = ns(id);
      for (int i = 0; i < 2; i++) {
        cpu.socket->b_transport(payload, delay);
        say("returned", id, delay.value());
      }
    });
  }
  sc_start();
}

SCENARIO(interconnect) {
  using namespace blocking;
  Memory fast, slow;
  Cluster cluster("cluster");
  Initiator dma("dma");
  Bus bus("bus");
  Target low("low", {fast.with_latency(2)});
  Board high("high", {[&](Payload& payload, sc_time& delay) {
               wait(delay + ns(7));
               slow.apply(payload);
               delay = SC_ZERO_TIME;
             }});
  dma.socket(bus.input);
  cluster.socket(bus.input);
  bus.low.socket(low.socket);
  bus.high.socket(high.socket);
  const auto drive = [](Initiator& initiator, int start) {
    thread([&initiator, start] {
      wait(ns(start));
      for (int address : {4, 264, 300}) {
        Transaction payload(READ, address);
        sc_time delay;
        initiator.socket->b_transport(payload, delay);
        wait(delay);
        say(initiator.basename(), response(payload), text(payload.data));
      }
    });
  };
  drive(cluster.cpu, 0);
  drive(dma, 1);
  sc_start();
}

SCENARIO(debugTransport) {
  using namespace blocking;
  Memory memory;
  const auto debug = [&](Payload& payload) {
    memory.apply(payload);
    return payload.is_response_ok() ? payload.get_data_length() : 0;
  };
  Target open("open", {memory.with_latency(5), nullptr, debug}), closed("closed", {memory.with_latency(5)});
  Initiator first("first"), second("second");
  first.socket(open.socket);
  second.socket(closed.socket);
  sc_start(ns(1));
  for (Initiator* initiator : {&first, &second}) {
    for (int address : {3, 14}) {
      Transaction payload(READ, address);
      const unsigned count = initiator->socket->transport_dbg(payload);
      say("debugger", count, text(payload.data));
    }
  }
}

SCENARIO(directMemoryAccess) {
  using namespace blocking;
  Memory memory;
  bool grants = true, is_valid = false;
  tlm_dmi region;
  const auto transport = [&](Payload& payload, sc_time& delay) {
    memory.with_latency(10)(payload, delay);
    payload.set_dmi_allowed(true);
  };
  const auto get_dmi = [&](Payload&, tlm_dmi& grant) {
    grant.set_dmi_ptr(memory.bytes.data() + 4);
    grant.set_start_address(4);
    grant.set_end_address(15);
    grant.allow_read();
    grant.set_read_latency(ns(2));
    return grants;
  };
  Target target("target", {transport, nullptr, nullptr, get_dmi});
  Initiator cpu("cpu");
  cpu.socket(target.socket);
  cpu.invalidate = [&](sc_dt::uint64 start, sc_dt::uint64 end) {
    say("invalidated", start, end);
    if (start <= region.get_end_address() && end >= region.get_start_address()) is_valid = false;
  };
  thread([&] {
    for (int address = 4; address < 14; address++) {
      if (is_valid) {
        say("direct", +region.get_dmi_ptr()[address - region.get_start_address()], region.is_write_allowed());
        wait(region.get_read_latency());
        continue;
      }
      Transaction payload(READ, address, {0});
      sc_time delay;
      cpu.socket->b_transport(payload, delay);
      is_valid = payload.is_dmi_allowed() && cpu.socket->get_direct_mem_ptr(payload, region);
      say("transported", text(payload.data), is_valid);
      wait(delay);
    }
  });
  thread([&] {
    wait(ns(13));
    target.socket->invalidate_direct_mem_ptr(0, 3);
    memory.bytes[7] = 77;
    wait(ns(4));
    grants = false;
    target.socket->invalidate_direct_mem_ptr(8, 8);
    wait(ns(10));
    grants = true;
  });
  sc_start();
}

SCENARIO(quantumKeeper) {
  tlm_utils::tlm_quantumkeeper::set_global_quantum(ns(20));
  for (int step : {7, 10, 45}) {
    thread([step] {
      wait(ns(3 * (step % 2)));
      tlm_utils::tlm_quantumkeeper keeper;
      keeper.reset();
      for (int i = 0; i < 12; i++) {
        keeper.inc(ns(step));
        say("step" + std::to_string(step), keeper.get_current_time().value(), keeper.need_sync());
        if (keeper.need_sync()) keeper.sync();
      }
    });
  }
  sc_start(ns(100));
  tlm_utils::tlm_quantumkeeper::set_global_quantum(SC_ZERO_TIME);
  sc_start();
}
