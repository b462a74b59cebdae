// The kernel benchmark's workloads for SystemC. workloads.ts has the same ones, and both must print the same.
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <string>
#include <systemc>
#include <tlm>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>
#include <vector>

using namespace sc_core;

namespace {

uint32_t checksum = 0;

uint32_t next(uint32_t state) { return state * 1664525u + 1013904223u; }

std::string numbered(const char *stem, int index) { return stem + std::to_string(index); }

struct Sleeper : sc_module {
  SC_HAS_PROCESS(Sleeper);
  uint32_t state;
  int waits;

  Sleeper(sc_module_name, uint32_t seed, int waits) : state(seed), waits(waits) { SC_THREAD(run); }

  void run() {
    for (int i = 0; i < waits; i++) {
      state = next(state);
      // from_value is SystemC's cheapest way to make a time: it skips the floating-point conversion.
      wait(sc_time::from_value(((state >> 24) + 1) * 1000));
    }
    checksum += state;
  }
};

void timedWaits(int count) {
  std::vector<std::unique_ptr<Sleeper>> sleepers;
  for (int i = 0; i < 64; i++) sleepers.emplace_back(new Sleeper(numbered("sleeper", i).c_str(), i, count / 64));
  sc_start();
}

struct Producer : sc_module {
  SC_HAS_PROCESS(Producer);
  sc_fifo_out<int> out;
  int count;

  Producer(sc_module_name, int count) : count(count) { SC_THREAD(run); }

  void run() {
    for (int i = 0; i < count; i++) out.write(i);
  }
};

struct Consumer : sc_module {
  SC_HAS_PROCESS(Consumer);
  sc_fifo_in<int> in;

  Consumer(sc_module_name) { SC_THREAD(run); }

  void run() {
    for (;;) checksum = checksum * 31 + in.read();
  }
};

void fifoPair(int count) {
  sc_fifo<int> fifo("fifo", 16);
  Producer producer("producer", count);
  Consumer consumer("consumer");
  producer.out(fifo);
  consumer.in(fifo);
  sc_start();
}

// A register, with combinational logic before it.
struct Stage : sc_module {
  SC_HAS_PROCESS(Stage);
  sc_in<bool> clock;
  sc_in<int> in;
  sc_out<int> out;
  sc_signal<int> computed;

  Stage(sc_module_name) {
    SC_METHOD(compute);
    sensitive << in;
    SC_METHOD(latch);
    sensitive << clock.pos();
    dont_initialize();
  }

  void compute() { computed.write(next(in.read())); }
  void latch() { out.write(computed.read()); }
};

void pipeline(int cycles) {
  const int length = 16;
  sc_clock clock("clock", 10, SC_NS);
  sc_vector<sc_signal<int>> wires("wire", length);
  sc_vector<Stage> stages("stage", length);
  for (int i = 0; i < length; i++) {
    stages[i].clock(clock);
    stages[i].in(wires[i]);
    stages[i].out(wires[(i + 1) % length]);
  }
  sc_start(clock.period() * cycles);
  for (auto &wire : wires) checksum += wire.read();
}

struct Memory : sc_module {
  tlm_utils::simple_target_socket<Memory> socket;
  unsigned char bytes[4096] = {};
  const sc_time latency{10, SC_NS};

  Memory(sc_module_name) { socket.register_b_transport(this, &Memory::transport); }

  void transport(tlm::tlm_generic_payload &payload, sc_time &delay) {
    const uint64_t address = payload.get_address();
    const unsigned length = payload.get_data_length();
    if (address + length > sizeof bytes) return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    if (payload.get_byte_enable_ptr()) return payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
    if (payload.get_streaming_width() < length) return payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), bytes + address, length);
    else if (payload.is_write()) std::memcpy(bytes + address, payload.get_data_ptr(), length);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    delay += latency;
  }
};

struct Processor : sc_module {
  SC_HAS_PROCESS(Processor);
  tlm_utils::simple_initiator_socket<Processor> socket;
  int count;

  Processor(sc_module_name, int count) : count(count) { SC_THREAD(run); }

  void run() {
    tlm_utils::tlm_quantumkeeper keeper;
    keeper.reset();
    unsigned char data[4] = {};
    tlm::tlm_generic_payload payload;
    payload.set_data_ptr(data);
    payload.set_streaming_width(4);
    uint32_t sum = 0;
    for (int i = 0; i < count; i++) {
      data[0] = i;
      payload.set_command(i & 1 ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND);
      payload.set_address((i * 4) & 0xff8);
      payload.set_data_length(4);
      payload.set_dmi_allowed(false);
      payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
      sc_time delay = keeper.get_local_time();
      socket->b_transport(payload, delay);
      keeper.set(delay);
      if (payload.is_response_ok()) sum = (sum + data[0]) & 0xfffffff;
      if (keeper.need_sync()) keeper.sync();
    }
    checksum = sum;
  }
};

void transport(int count) {
  tlm::tlm_global_quantum::instance().set(sc_time(1, SC_US));
  Processor processor("processor", count);
  Memory memory("memory");
  processor.socket.bind(memory.socket);
  sc_start();
}

} // namespace

int sc_main(int argc, char **argv) {
  if (argc != 3) return 2;
  const std::string name = argv[1];
  const int count = std::stoi(argv[2]);
  if (name == "timed-waits") timedWaits(count);
  else if (name == "fifo") fifoPair(count);
  else if (name == "pipeline") pipeline(count);
  else if (name == "transport") transport(count);
  else return 2;
  std::printf("%u at %llu after %llu deltas\n", checksum, sc_time_stamp().value(), sc_delta_count());
  return 0;
}
