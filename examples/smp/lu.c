/* Blocked LU factors of a matrix of words, modulo 2^32, with its blocks dealt out to the threads. Arguments: repeats, order. */
#include "team.h"

enum { BLOCK = 32 };

static int order, repeats;
static uint32_t *matrix;

static uint32_t *block_at(int row, int column) { return matrix + BLOCK * (row * order + column); }
static int owner_of(int row, int column) { return (row * 5 + column) % team_size; }

/* Newton's steps double the right bits of the inverse of an odd number. */
static uint32_t inverse(uint32_t odd) {
  uint32_t guess = odd;
  for (int step = 0; step < 4; step++) guess *= 2 - odd * guess;
  return guess;
}

static void subtract_row(uint32_t *from, const uint32_t *row, uint32_t factor, int first) {
  for (int column = first; column < BLOCK; column++) from[column] -= factor * row[column];
}

/* For the diagonal block itself, or one below it. */
static void eliminate(uint32_t *block, const uint32_t *diagonal) {
  for (int pivot = 0; pivot < BLOCK; pivot++) {
    uint32_t scale = inverse(diagonal[pivot * order + pivot]);
    for (int row = block == diagonal ? pivot + 1 : 0; row < BLOCK; row++)
      subtract_row(block + row * order, diagonal + pivot * order, block[row * order + pivot] *= scale, pivot + 1);
  }
}

static void update(uint32_t *block, const uint32_t *left, const uint32_t *above) {
  for (int row = 0; row < BLOCK; row++)
    for (int pivot = 0; pivot < (block == above ? row : BLOCK); pivot++)
      subtract_row(block + row * order, above + pivot * order, left[row * order + pivot], 0);
}

static void work(int self) {
  int blocks = order / BLOCK;
  for (int repeat = 0; repeat < repeats; repeat++) {
    /* With odd numbers on the diagonal alone, every pivot is odd. */
    for (int row = share(order, self); row < share(order, self + 1); row++)
      for (int column = 0; column < order; column++)
        matrix[row * order + column] = 2 * scramble(matrix[row * order + column] + row * order + column) + (row == column);
    meet();
    for (int step = 0; step < blocks; step++) {
      uint32_t *diagonal = block_at(step, step);
      if (owner_of(step, step) == self) eliminate(diagonal, diagonal);
      meet();
      for (int other = step + 1; other < blocks; other++) {
        if (owner_of(other, step) == self) eliminate(block_at(other, step), diagonal);
        if (owner_of(step, other) == self) update(block_at(step, other), diagonal, block_at(step, other));
      }
      meet();
      for (int row = step + 1; row < blocks; row++)
        for (int column = step + 1; column < blocks; column++)
          if (owner_of(row, column) == self) update(block_at(row, column), block_at(row, step), block_at(step, column));
    }
    meet();
  }
}

int main(int argc, char **argv) {
  repeats = argument(argc, argv, 1, 1);
  order = argument(argc, argv, 2, 512) / BLOCK * BLOCK;
  matrix = allocate(order * order, sizeof *matrix);
  form_team();
  run_team(work);
  printf("lu %08lx\n", (unsigned long)checksum(matrix, order * order));
}
