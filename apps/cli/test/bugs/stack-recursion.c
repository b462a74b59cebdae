/* A parser recurses once for each bracket of its input, with no limit. The stack runs through the heap into the data. */
#include <string.h>

#include "support/bugs.h"

enum { MAX_DEPTH = 8, TOO_DEEP = -1 };

static char message[2001];

SEPARATE int parse_value(const char *text, int depth) { /* BUG: stack-overflow */
  volatile char key[120];
  key[0] = *text; /* BUG: stack-overflow */
  if (*text != '[') return 0;
#ifdef FIXED
  if (depth == MAX_DEPTH) return TOO_DEEP;
#endif
  int inner = parse_value(text + 1, depth + 1);
  return inner == TOO_DEEP ? TOO_DEEP : inner + (key[0] == '[');
}

int main(void) {
  memset(message, '[', sizeof message - 1);
  return parse_value(message, 0) != TOO_DEEP;
}
