/* Each thread adds to a word of its own, and all those words are side by side. Argument: thousands of additions. */
#include "team.h"

static int thousands;
static volatile uint32_t *sums;

static void work(int self) {
  for (int value = 1000 * share(thousands, self), end = 1000 * share(thousands, self + 1); value < end; value++) sums[self] += value;
}

int main(int argc, char **argv) {
  thousands = argument(argc, argv, 1, 1000);
  form_team();
  sums = allocate(team_size, sizeof *sums);
  run_team(work);
  uint32_t total = 0;
  for (int thread = 0; thread < team_size; thread++) total += sums[thread];
  printf("false-sharing %08lx\n", (unsigned long)total);
}
