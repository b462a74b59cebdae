/* A request is cancelled and freed, but its timeout still fires, and writes to it. */
#include <stdlib.h>

#include "support/bugs.h"

struct request {
  char name[24];
  int has_timed_out;
};

static struct request *awaited;

SEPARATE void cancel(struct request *request) {
#ifdef FIXED
  if (awaited == request) awaited = NULL;
#endif
  free(request);
}

SEPARATE int on_timeout(void) {
  if (awaited == NULL) return 0;
  awaited->has_timed_out = 1; /* BUG: use-after-free */
  return 1;
}

int main(void) {
  awaited = calloc(1, sizeof *awaited);
  cancel(awaited);
  return on_timeout();
}
