/* Output as lines of the form "name: field=hex field=hex". */
#include "guest.h"

static void put(const char *text) {
  while (*text) OUTPUT[length++] = *text++;
}

static void begin(const char *name) {
  put("\n");
  put(name);
  put(":");
}

static void field(const char *name, uint32_t value) {
  put(" ");
  put(name);
  put("=");
  for (int shift = 28; shift >= 0; shift -= 4)
    if (shift == 0 || value >> shift) OUTPUT[length++] = "0123456789abcdef"[value >> shift & 15];
}
