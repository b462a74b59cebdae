// A design's whole state as bytes, through Verilator's own saving.
#pragma once

#include <cstring>
#include <string>

#include "Vdesign.h"
#include "verilated_save.h"

class StateWriter : public VerilatedSerialize {
 public:
  void save(Vdesign &top, std::string &state) {
    state.clear();
    target = &state;
    *this << top;
    flush();
  }

  void flush() override {
    target->append(reinterpret_cast<char *>(m_bufp), m_cp - m_bufp);
    m_cp = m_bufp;
  }

 private:
  std::string *target = nullptr;
};

class StateReader : public VerilatedDeserialize {
 public:
  void restore(Vdesign &top, const std::string &state) {
    source = &state;
    taken = 0;
    m_cp = m_endp = m_bufp;
    fill();
    *this >> top;
  }

  // The base class calls this whenever little is left, so past the state's end the buffer only has to look full.
  void fill() override {
    const size_t kept = m_endp - m_cp, count = std::min(bufferSize() - kept, source->size() - taken);
    std::memmove(m_bufp, m_cp, kept);
    std::memcpy(m_bufp + kept, source->data() + taken, count);
    taken += count;
    m_cp = m_bufp;
    m_endp = m_bufp + bufferSize();
  }

 private:
  const std::string *source = nullptr;
  size_t taken = 0;
};
