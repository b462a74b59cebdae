/* Each core has a flag of its own, but the two share a byte. As adjacent bytes of one word they are no race. */
#include "support/cores.h"

SHARED struct {
#ifdef FIXED
  uint8_t is_radio_up, is_sensor_up;
#else
  uint8_t is_radio_up : 1, is_sensor_up : 1;
#endif
} status __attribute__((aligned(4)));

int core0(void) {
  status.is_radio_up = 1; /* BUG: race */
  meet();
  return !status.is_sensor_up;
}

int core1(void) {
  work(200);
  status.is_sensor_up = 1; /* BUG: race */
  meet();
  return !status.is_radio_up;
}
