/* The threads do little but take one mutex. Argument: thousands of times in all. */
#include "team.h"

static int thousands;
static uint32_t total;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void work(int self) {
  for (int value = 1000 * share(thousands, self), end = 1000 * share(thousands, self + 1); value < end; value++) {
    pthread_mutex_lock(&mutex);
    total += scramble(value);
    pthread_mutex_unlock(&mutex);
  }
}

int main(int argc, char **argv) {
  thousands = argument(argc, argv, 1, 10);
  form_team();
  run_team(work);
  printf("lock %08lx\n", (unsigned long)total);
}
