/* Red-black relaxation of a heated plate, in bands of rows, with the residual summed under a lock. Arguments: sweeps, side. */
#include "team.h"

static int side, sweeps;
static int32_t *cells;
static uint32_t residual;
static pthread_mutex_t residual_lock = PTHREAD_MUTEX_INITIALIZER;

static void work(int self) {
  const int width = side + 2, first = 1 + share(side, self), end = 1 + share(side, self + 1);
  for (int index = first * width; index < end * width; index++) cells[index] = scramble(index) >> 8;
  meet();
  for (int sweep = 0; sweep < sweeps; sweep++) {
    uint32_t change = 0;
    for (int colour = 0; colour < 2; colour++) {
      for (int row = first; row < end; row++)
        for (int32_t *cell = cells + row * width + 1 + ((row + colour) & 1); cell < cells + (row + 1) * width - 1; cell += 2) {
          int32_t step = ((cell[-1] + cell[1] + cell[-width] + cell[width]) >> 2) - *cell;
          *cell += step + (step >> 1);
          change += abs(step);
        }
      meet();
    }
    pthread_mutex_lock(&residual_lock);
    residual += change;
    pthread_mutex_unlock(&residual_lock);
  }
}

int main(int argc, char **argv) {
  sweeps = argument(argc, argv, 1, 20);
  side = argument(argc, argv, 2, 512);
  cells = allocate((side + 2) * (side + 2), sizeof *cells);
  form_team();
  run_team(work);
  printf("grid %08lx %08lx\n", (unsigned long)checksum(cells, (side + 2) * (side + 2)), (unsigned long)residual);
}
