// An FIR accelerator in plain SystemC and TLM-2.0. It has one multiplier, and fetches and stores its samples in bursts.
#ifndef FILTER_HPP
#define FILTER_HPP

#include <tlm_utils/simple_initiator_socket.h>

#include <algorithm>
#include <array>
#include <systemc>
#include <tlm>

#include "chip.h"

class Filter : public sc_core::sc_module {
 public:
  tlm_utils::simple_initiator_socket<Filter> socket{"socket"};
  // High while its mailbox holds a message.
  sc_core::sc_in<bool> irq{"irq"};

  unsigned jobs_done = 0;
  sc_core::sc_time busy_time;

  SC_HAS_PROCESS(Filter);

  Filter(sc_core::sc_module_name name, sc_core::sc_time cycle) : sc_module(name), cycle(cycle) { SC_THREAD(serve); }

 private:
  static constexpr uint32_t BURST_SAMPLES = 128;

  const sc_core::sc_time cycle;
  // The latest samples, newest first.
  std::array<int16_t, TAPS> delay_line{};

  void serve() {
    write_word(FILTER_BOX + BOX_ENABLE, 1);
    for (uint32_t message; (message = receive()) != MESSAGE_STOP; jobs_done++) {
      sc_core::sc_time start = sc_core::sc_time_stamp();
      Job job;
      transfer(tlm::TLM_READ_COMMAND, message, &job, sizeof job);
      run(job);
      write_word(CORE_BOX + BOX_DATA, message);
      busy_time += sc_core::sc_time_stamp() - start;
    }
    sc_core::sc_stop();
  }

  // The line is sampled, so it may still be high for a message that has been taken.
  uint32_t receive() {
    do {
      if (!irq.read()) wait(irq.posedge_event());
    } while (read_word(FILTER_BOX + BOX_LEVEL) == 0);
    return read_word(FILTER_BOX + BOX_DATA);
  }

  void run(const Job &job) {
    delay_line.fill(0);
    for (uint32_t first = 0; first < job.length; first += BURST_SAMPLES) {
      int16_t samples[BURST_SAMPLES];
      uint32_t count = std::min(BURST_SAMPLES, job.length - first);
      transfer(tlm::TLM_READ_COMMAND, job.input + first * sizeof *samples, samples, count * sizeof *samples);
      for (uint32_t n = 0; n < count; n++) samples[n] = shift_in(samples[n], job.taps);
      wait(cycle * (count * TAPS));
      transfer(tlm::TLM_WRITE_COMMAND, job.output + first * sizeof *samples, samples, count * sizeof *samples);
    }
  }

  int16_t shift_in(int16_t sample, const int16_t *taps) {
    std::copy_backward(delay_line.begin(), delay_line.end() - 1, delay_line.end());
    delay_line[0] = sample;
    int64_t accumulator = 1 << (FRACTION_BITS - 1);
    for (int tap = 0; tap < TAPS; tap++) accumulator += taps[tap] * delay_line[tap];
    return std::clamp<int64_t>(accumulator >> FRACTION_BITS, INT16_MIN, INT16_MAX);
  }

  uint32_t read_word(uint32_t address) {
    uint32_t word = 0;
    transfer(tlm::TLM_READ_COMMAND, address, &word, sizeof word);
    return word;
  }

  void write_word(uint32_t address, uint32_t word) { transfer(tlm::TLM_WRITE_COMMAND, address, &word, sizeof word); }

  void transfer(tlm::tlm_command command, uint32_t address, void *data, unsigned length) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(static_cast<unsigned char *>(data));
    payload.set_data_length(length);
    payload.set_streaming_width(length);
    sc_core::sc_time delay = sc_core::SC_ZERO_TIME;
    socket->b_transport(payload, delay);
    if (payload.is_response_error()) SC_REPORT_ERROR(name(), payload.get_response_string().c_str());
    wait(delay);
  }
};

#endif
