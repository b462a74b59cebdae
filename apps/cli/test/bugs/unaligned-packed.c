/* The address of a packed member goes to a function that takes it for an ordinary one. */
#include <stdint.h>

#include "support/bugs.h"

struct __attribute__((packed)) report {
  uint8_t id;
  uint16_t millivolts;
};

static struct report report __attribute__((aligned(4))) = {.id = 3};

SEPARATE void read_battery(uint16_t *millivolts) {
  *millivolts = 3300; /* BUG: unaligned */
}

int main(void) {
#ifdef FIXED
  uint16_t millivolts;
  read_battery(&millivolts);
  report.millivolts = millivolts;
#else
  read_battery(&report.millivolts);
#endif
  return report.id != 3 || report.millivolts != 3300;
}
