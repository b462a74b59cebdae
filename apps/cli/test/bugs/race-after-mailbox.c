/* A command's last field is filled in after its address has gone through the mailbox. */
#include "support/cores.h"

struct command {
  uint32_t operation, length;
};

SHARED struct command command;

int core0(void) {
  command.operation = 3;
#ifndef FIXED
  send((uint32_t)&command);
#endif
  command.length = 64; /* BUG: race */
#ifdef FIXED
  send((uint32_t)&command);
#endif
  return receive() != 3 * 64;
}

int core1(void) {
  const struct command *next = (const struct command *)receive();
  work(100);
  uint32_t length = next->length; /* BUG: race */
  send(next->operation * length);
  return 0;
}
