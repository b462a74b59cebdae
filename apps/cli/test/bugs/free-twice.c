/* On an error, both the driver and its caller free the message. */
#include <stdlib.h>

#include "support/bugs.h"

static int errors;

/* It owns the message from here on. */
SEPARATE int transmit(char *message, int is_link_up) {
  free(message);
  return is_link_up ? 0 : -1;
}

SEPARATE void report_status(int is_link_up) {
  char *message = malloc(40);
  if (transmit(message, is_link_up) == 0) return;
#ifndef FIXED
  free(message); /* BUG: bad-free */
#endif
  errors++;
}

int main(void) {
  report_status(1);
  report_status(0);
  return errors != 1;
}
