/* A driver's options are a local variable, of which one is forgotten. */
#include <stdio.h>

#include "support/bugs.h"

struct uart_options {
  int baud, data_bits, has_flow_control;
};

SEPARATE int open_uart(const struct uart_options *options) {
  if (options->has_flow_control) puts("RTS and CTS"); /* BUG: uninitialised */
  return options->baud / options->data_bits;
}

int main(void) {
  struct uart_options options;
  options.baud = 9600;
  options.data_bits = 8;
#ifdef FIXED
  options.has_flow_control = 0;
#endif
  return open_uart(&options) != 1200;
}
