/* The pointer that is freed has been moved past the leading blanks. */
#include <stdlib.h>
#include <string.h>

#include "support/bugs.h"

SEPARATE char *read_line(void) { return strcpy(malloc(32), "        reboot"); }

int main(void) {
  char *line = read_line(), *command = line + strspn(line, " ");
  int is_reboot = strcmp(command, "reboot") == 0;
#ifdef FIXED
  free(line);
#else
  free(command); /* BUG: bad-free */
#endif
  return !is_reboot;
}
