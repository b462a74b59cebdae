/* A list is freed node by node, and each node's link is read afterwards. */
#include <stdlib.h>

#include "support/bugs.h"

struct job {
  int id, priority, deadline, budget;
  struct job *next;
};

static int released;

SEPARATE void release(struct job *job) {
  free(job);
  released++;
}

SEPARATE void release_all(struct job *job) {
  while (job != NULL) {
#ifdef FIXED
    struct job *next = job->next;
    release(job);
    job = next;
#else
    release(job);
    job = job->next; /* BUG: use-after-free */
#endif
  }
}

int main(void) {
  struct job *first = NULL;
  for (int id = 0; id < 3; id++) {
    struct job *job = calloc(1, sizeof *job);
    job->next = first;
    first = job;
  }
  release_all(first);
  return released != 3;
}
