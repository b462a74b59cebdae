/* A sorted insert reads the deadline of the next timer before it looks whether there is one. */
#include <stddef.h>

#include "support/bugs.h"

struct timer {
  struct timer *next;
  unsigned deadline;
};

SEPARATE int is_earlier(const struct timer *timer, unsigned deadline) {
  return timer->deadline < deadline; /* BUG: null */
}

SEPARATE void insert(struct timer **link, struct timer *timer) {
#ifdef FIXED
  while (*link != NULL && is_earlier(*link, timer->deadline)) link = &(*link)->next;
#else
  while (is_earlier(*link, timer->deadline) && *link != NULL) link = &(*link)->next;
#endif
  timer->next = *link;
  *link = timer;
}

int main(void) {
  static struct timer late = {NULL, 50}, early = {NULL, 20}, last = {NULL, 90}, *first = &late;
  insert(&first, &early);
  insert(&first, &last);
  return first != &early || late.next != &last;
}
