/* A copy of a string has no room for the terminator. */
#include <stdlib.h>
#include <string.h>

#include "support/bugs.h"

static unsigned copies;

SEPARATE char *copy_of(const char *text) {
#ifdef FIXED
  char *copy = malloc(strlen(text) + 1);
#else
  char *copy = malloc(strlen(text));
#endif
  strcpy(copy, text); /* BUG: heap-overrun */
  copies++;
  return copy;
}

int main(void) {
  char *first = copy_of("sensor/17"), *second = copy_of(first);
  int differ = strcmp(first, second);
  free(first);
  free(second);
  return differ != 0 || copies != 2;
}
