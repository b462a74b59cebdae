/* A setting that is absent is read all the same. */
#include <string.h>

#include "support/bugs.h"

static const struct { const char *key; int value; } settings[] = {{"baud", 115200}, {"parity", 0}};

SEPARATE const int *find_setting(const char *key) {
  for (unsigned i = 0; i < COUNT(settings); i++)
    if (strcmp(settings[i].key, key) == 0) return &settings[i].value;
  return NULL;
}

SEPARATE int setting_or(const char *key, int fallback) {
  const int *value = find_setting(key);
#ifdef FIXED
  if (value == NULL) return fallback;
#endif
  return *value; /* BUG: null */
}

int main(void) { return setting_or("baud", 9600) != 115200 || setting_or("stop bits", 1) != 1; }
