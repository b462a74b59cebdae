/* strncpy leaves a name without its terminator. The library may read past one that is there, a word at a time. */
#include <stdio.h>
#include <string.h>

#include "support/bugs.h"

SEPARATE void take_name(char *name, const char *line, size_t length) {
  strncpy(name, line, length);
#ifdef FIXED
  name[length] = '\0';
#endif
}

SEPARATE int greet(const char *name) {
  char copy[32], greeting[64];
  strcpy(copy, name);
  sprintf(greeting, "hello, %s %d", copy, 7);
  strcat(greeting, "!");
  puts(greeting);
  return strcmp(greeting, "hello, pumps 7!") == 0 && strchr(copy, '=') == NULL;
}

int main(void) {
  char name[32];
  take_name(name, "pumps=on", 5);
  size_t length = strlen(name); /* BUG: uninitialised */
  return length != 5 || !greet(name);
}
