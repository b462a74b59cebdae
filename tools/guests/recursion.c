/* Calls that nest thousands deep: a flood fill, a merge sort of a list, and two functions that call each other. */
#include "guest.h"

enum { SIDE = 72, CELLS = 1500, CHAIN = 6000 };

typedef struct Cell {
  struct Cell *next;
  uint32_t key;
} Cell;

static uint8_t blocked[SIDE * SIDE];
static Cell cells[CELLS];

static uint32_t flood(int at, uint32_t depth) {
  if (blocked[at]) return depth;
  blocked[at] = 1;
  uint32_t sum = flood(at + 1, depth + 1);
  sum ^= flood(at + SIDE, depth + 1);
  sum += flood(at - 1, depth + 1);
  return sum * 3 ^ flood(at - SIDE, depth + 1);
}

static void build_maze(void) {
  memset(blocked, 1, sizeof blocked);
  for (int y = 1; y < SIDE - 1; y++) {
    for (int x = 1; x < SIDE - 1; x++) blocked[y * SIDE + x] = y > 1 && random_below(8) == 0;
  }
}

static Cell *merge(Cell *a, Cell *b) {
  if (!a || !b) return a ? a : b;
  if (b->key < a->key) {
    b->next = merge(a, b->next);
    return b;
  }
  a->next = merge(a->next, b);
  return a;
}

static Cell *sort(Cell *first, int count) {
  if (count > 1) return merge(sort(first, count / 2), sort(first + count / 2, count - count / 2));
  first->next = NULL;
  return first;
}

static uint32_t hash_backwards(const Cell *cell) {
  if (!cell) return 1;
  require(!cell->next || cell->key <= cell->next->key, "the list is sorted");
  uint32_t rest = hash_backwards(cell->next);
  return (rest ^ rest >> 11) + cell->key;
}

static uint32_t fall(uint32_t value, int depth);

static __attribute__((noinline)) uint32_t rise(uint32_t value, int depth) {
  if (depth == 0) return value;
  return fall(value * 3 + 1, depth - 1) ^ value;
}

static __attribute__((noinline)) uint32_t fall(uint32_t value, int depth) {
  if (depth == 0) return value;
  uint32_t below = value & 2 ? rise(value >> 1, depth - 1) : fall(value >> 1 ^ depth, depth - 1);
  return (below << 1 | below >> 31) + value;
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    build_maze();
    fold(flood(SIDE + 1, 0));
    for (int index = 0; index < CELLS; index++) cells[index].key = random_word();
    fold(hash_backwards(sort(cells, CELLS)));
    fold(rise(random_word(), CHAIN));
  }
  return report("recursion");
}
