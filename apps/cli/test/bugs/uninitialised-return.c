/* A failed read leaves its result unset, and that is scaled and returned. It matters only where it is compared. */
#include <stdio.h>

#include "support/bugs.h"

SEPARATE int i2c_read(int device, int *value) {
  if (device != 0x48) return -1;
  *value = 50;
  return 0;
}

SEPARATE int temperature_of(int device) {
  int raw;
#ifdef FIXED
  if (i2c_read(device, &raw) != 0) return 0;
#else
  i2c_read(device, &raw);
#endif
  return raw * 2 + 1;
}

int main(void) {
  if (temperature_of(0x49) > 80) puts("too hot"); /* BUG: uninitialised */
  return temperature_of(0x48) != 101;
}
