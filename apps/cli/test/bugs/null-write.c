/* An optional result is stored although the caller has passed no place for it. */
#include <stddef.h>

#include "support/bugs.h"

SEPARATE int read_sensor(int channel, int *status) {
#ifdef FIXED
  if (status != NULL)
#endif
    *status = 0; /* BUG: null */
  return 100 + channel;
}

int main(void) {
  int status;
  return read_sensor(1, &status) != 101 || status != 0 || read_sensor(2, NULL) != 102;
}
