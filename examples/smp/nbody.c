/* Barnes and Hut's tree code in a plane, in integers. The threads build one tree, with a lock in each cell. Arguments: steps, bodies. */
#include "team.h"

enum { SPACE_BITS = 24, DEEPEST = 20, UNIT_SHIFT = 10, SOFTENING = 64, CELLS_FOR_EACH_BODY = 24 };

/* A body, or a cell with the mass and centre of those in it. */
struct node {
  int32_t x, y, mass;
  struct node *children[4], *twin;
  int32_t vx, vy;
  int is_cell;
  pthread_spinlock_t lock;
};

static int count, steps;
static struct node *bodies, *cells, *root;

static struct node *new_cell(struct node **spare) {
  **spare = (struct node){.is_cell = 1};
  return (*spare)++;
}

static int quadrant(const struct node *body, int depth) {
  int bit = SPACE_BITS - 1 - depth;
  return (body->x >> bit & 1) | (body->y >> bit & 1) << 1;
}

/* Bodies that the deepest cell cannot tell apart form a chain. */
static void insert(struct node *body, struct node **spare) {
  struct node *cell = root;
  for (int depth = 0;; depth++) {
    struct node **link = &cell->children[quadrant(body, depth)], *child = __atomic_load_n(link, __ATOMIC_ACQUIRE);
    if (child && child->is_cell) {
      cell = child;
      continue;
    }
    pthread_spin_lock(&cell->lock);
    child = *link;
    struct node *next = child;
    if (!child || depth == DEEPEST) body->twin = child, next = body;
    else if (!child->is_cell) (next = new_cell(spare))->children[quadrant(child, depth + 1)] = child;
    __atomic_store_n(link, next, __ATOMIC_RELEASE);
    pthread_spin_unlock(&cell->lock);
    if (next == body) return;
    cell = next;
  }
}

static void weigh(struct node *cell) {
  int32_t x = 0, y = 0;
  for (int index = 0; index < 4; index++)
    for (struct node *child = cell->children[index]; child; child = child->twin) {
      if (child->is_cell) weigh(child);
      cell->mass += child->mass, x += child->mass * (child->x >> UNIT_SHIFT), y += child->mass * (child->y >> UNIT_SHIFT);
    }
  cell->x = x / cell->mass << UNIT_SHIFT, cell->y = y / cell->mass << UNIT_SHIFT;
}

static void pull(struct node *body, const struct node *node, int32_t width) {
  for (; node; node = node->twin) {
    int32_t dx = (node->x - body->x) >> UNIT_SHIFT, dy = (node->y - body->y) >> UNIT_SHIFT;
    int32_t square = dx * dx + dy * dy + SOFTENING;
    if (node->is_cell && 2 * width * width > square)
      for (int index = 0; index < 4; index++) pull(body, node->children[index], width / 2);
    else body->vx += node->mass * dx * 8 / (square >> 6), body->vy += node->mass * dy * 8 / (square >> 6);
  }
}

static void work(int self) {
  struct node *first = bodies + share(count, self), *end = bodies + share(count, self + 1);
  for (int step = 0; step < steps; step++) {
    struct node *spare = cells + 1 + CELLS_FOR_EACH_BODY * (first - bodies);
    if (self == 0) *(root = cells) = (struct node){.is_cell = 1};
    meet();
    for (struct node *body = first; body < end; body++) insert(body, &spare);
    meet();
    if (self == 0) weigh(root);
    meet();
    for (struct node *body = first; body < end; body++) pull(body, root, 1 << (SPACE_BITS - UNIT_SHIFT));
    meet();
    for (struct node *body = first; body < end; body++)
      body->x = (body->x + body->vx) & ((1 << SPACE_BITS) - 1), body->y = (body->y + body->vy) & ((1 << SPACE_BITS) - 1);
  }
}

int main(int argc, char **argv) {
  steps = argument(argc, argv, 1, 2);
  count = argument(argc, argv, 2, 4096);
  bodies = allocate(count, sizeof *bodies);
  cells = allocate(1 + CELLS_FOR_EACH_BODY * count, sizeof *cells);
  for (int index = 0; index < count; index++)
    bodies[index] = (struct node){.x = scramble(2 * index) >> 8, .y = scramble(2 * index + 1) >> 8, .mass = 1};
  form_team();
  run_team(work);
  uint32_t sum = 0;
  for (int index = 0; index < count; index++) sum = 31 * sum + checksum(&bodies[index], 2);
  printf("nbody %08lx\n", (unsigned long)sum);
}
