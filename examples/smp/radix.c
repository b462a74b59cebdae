/* A radix sort, in which each pass scatters every thread's keys over the whole array. Arguments: repeats, keys. */
#include "team.h"

enum { DIGIT_BITS = 8, BUCKETS = 1 << DIGIT_BITS };

static int count, repeats;
static uint32_t *arrays[2], (*histograms)[BUCKETS];

static void pass(int self, const uint32_t *from, uint32_t *to, int shift) {
  int first = share(count, self), end = share(count, self + 1);
  uint32_t places[BUCKETS], *own = histograms[self], total = 0;
  for (int digit = 0; digit < BUCKETS; digit++) own[digit] = 0;
  for (int index = first; index < end; index++) own[from[index] >> shift & (BUCKETS - 1)]++;
  meet();
  for (int digit = 0; digit < BUCKETS; digit++)
    for (int thread = 0; thread < team_size; total += histograms[thread++][digit])
      if (thread == self) places[digit] = total;
  for (int index = first; index < end; index++) to[places[from[index] >> shift & (BUCKETS - 1)]++] = from[index];
  meet();
}

static void work(int self) {
  for (int repeat = 0; repeat < repeats; repeat++) {
    for (int index = share(count, self), end = share(count, self + 1); index < end; index++)
      arrays[0][index] = scramble(arrays[0][index] + index);
    for (int digit = 0; digit < 32 / DIGIT_BITS; digit++) pass(self, arrays[digit & 1], arrays[~digit & 1], digit * DIGIT_BITS);
  }
}

int main(int argc, char **argv) {
  repeats = argument(argc, argv, 1, 1);
  count = argument(argc, argv, 2, 1 << 20);
  form_team();
  for (int array = 0; array < 2; array++) arrays[array] = allocate(count, sizeof(uint32_t));
  histograms = allocate(team_size, sizeof *histograms);
  run_team(work);
  for (int index = 1; index < count; index++)
    if (arrays[0][index - 1] > arrays[0][index]) return puts("radix: out of order"), 1;
  printf("radix %08lx\n", (unsigned long)checksum(arrays[0], count));
}
