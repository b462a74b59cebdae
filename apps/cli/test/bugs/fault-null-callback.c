/* A driver calls a hook that nobody has registered. */
#include <stddef.h>

#include "support/bugs.h"

struct driver {
  void (*on_receive)(int), (*on_error)(int);
  int errors;
};

static void ignore(int byte) {}

SEPARATE void handle_overrun(struct driver *driver) {
#ifdef FIXED
  if (driver->on_error != NULL)
#endif
    driver->on_error(5); /* BUG: fault */
  driver->errors++;
}

int main(void) {
  static struct driver uart = {.on_receive = ignore};
  handle_overrun(&uart);
  return uart.errors != 1;
}
