#include "host.h"

enum { PASS = 0x5555, FAIL = 0x3333 };

/* The UART holds the bus until it has sent the character. */
void host_print(const char *text) {
  while (*text) io_write(UART_DATA, *text++);
}

uint64_t host_timer(void) {
  for (;;) {
    uint32_t high = io_read(TIMER_HIGH), low = io_read(TIMER_LOW);
    if (high == io_read(TIMER_HIGH)) return (uint64_t)high << 32 | low;
  }
}

void host_exit(int status) {
  io_write(FINISHER, status == 0 ? PASS : status << 16 | FAIL);
  for (;;) {}
}
