/*
 * Blocked LU factorisation in fixed point, on however many cores the platform has. The cores form a grid, which is
 * repeated over the blocks of the matrix, so all keep a part of the work as it shrinks towards one corner. A block
 * stays in its owner's private RAM, and enters shared RAM once it is final and only if another core needs it.
 *
 * L and U replace the matrix, and L's diagonal of ones is not stored.
 */
#include "parallel.h"

#define MAX_ORDER 1024
#define SIDE 16
#define MAX_BLOCKS (MAX_ORDER / SIDE)

#define FRACTION_BITS 28
#define ONE (1 << FRACTION_BITS)

typedef int32_t Fixed;

typedef struct {
  Fixed at[SIDE][SIDE];
} Block;

/* What the cores add up to describe the factors. */
enum { BELOW_DIAGONAL, ABOVE_DIAGONAL, LAST_PIVOT, TOTALS };

/* The blocks that the current step has finished: on the diagonal, below that one, and to the right of it. */
static SHARED Block shared_diagonal, shared_column[MAX_BLOCKS], shared_row[MAX_BLOCKS];

static uint32_t order = 160, rounds = 1;
static uint32_t blocks, grid_rows, grid_columns;

/* A core owns the blocks at which its rows and its columns meet. */
static bool is_my_row[MAX_BLOCKS], is_my_column[MAX_BLOCKS];

/* Has a place for every block, but holds only this core's own and the copies that it has fetched. */
static Block *matrix;

static inline Block *block_at(uint32_t row, uint32_t column) {
  return &matrix[row * blocks + column];
}

static inline bool is_mine(uint32_t row, uint32_t column) {
  return is_my_row[row] && is_my_column[column];
}

static inline Fixed round_off(int64_t product) {
  return (product + ONE / 2) >> FRACTION_BITS;
}

static inline Fixed multiply(Fixed a, Fixed b) {
  return round_off((int64_t)a * b);
}

/* Long division in base two, for a value above one half. */
static Fixed reciprocal(Fixed value) {
  Fixed quotient = 0, remainder = ONE;
  for (Fixed bit = ONE; bit > 0; bit /= 2, remainder *= 2) {
    if (remainder < value) continue;
    remainder -= value;
    quotient |= bit;
  }
  return quotient;
}

/*
 * The diagonal is near 2, and the rest of a row or a column adds up to less than 1 in magnitude. Elimination keeps a
 * matrix dominant in this way, so it needs no pivoting and cannot overflow.
 */
static inline Fixed element(uint32_t round, uint32_t row, uint32_t column) {
  Fixed noise = (int32_t)random_at(round, row * order + column) >> (31 - FRACTION_BITS);
  int order_bits = 32 - __builtin_clz(order - 1);
  return (noise >> order_bits) + (row == column ? 2 * ONE : 0);
}

/* The first terms of the product of a's row i and b's column j. */
static inline Fixed dot(const Block *a, int i, const Block *b, int j, int terms) {
  int64_t sum = 0;
  for (int k = 0; k < terms; k++) sum += (int64_t)a->at[i][k] * b->at[k][j];
  return round_off(sum);
}

static void factorise_diagonal(Block *block) {
  Fixed inverse_pivots[SIDE];
  for (int i = 0; i < SIDE; i++) {
    Fixed *row = block->at[i];
    for (int j = 0; j < i; j++) row[j] = multiply(row[j] - dot(block, i, block, j, j), inverse_pivots[j]);
    for (int j = i; j < SIDE; j++) row[j] -= dot(block, i, block, j, i);
    inverse_pivots[i] = reciprocal(row[i]);
  }
}

/* Turns a block below the diagonal one into a block of L. */
static void solve_lower(Block *block, const Block *diagonal) {
  for (int j = 0; j < SIDE; j++) {
    Fixed inverse_pivot = reciprocal(diagonal->at[j][j]);
    for (int i = 0; i < SIDE; i++) {
      block->at[i][j] = multiply(block->at[i][j] - dot(block, i, diagonal, j, j), inverse_pivot);
    }
  }
}

/* Turns a block to the right of the diagonal one into a block of U. */
static void solve_upper(Block *block, const Block *diagonal) {
  for (int i = 0; i < SIDE; i++) {
    for (int j = 0; j < SIDE; j++) block->at[i][j] -= dot(diagonal, i, block, j, i);
  }
}

static void subtract_product(Block *block, const Block *lower, const Block *upper) {
  for (int i = 0; i < SIDE; i++) {
    for (int j = 0; j < SIDE; j++) block->at[i][j] -= dot(lower, i, upper, j, SIDE);
  }
}

static void finish_edges(uint32_t step) {
  if (!is_my_row[step] && !is_my_column[step]) return;
  Block *diagonal = block_at(step, step);
  if (!is_mine(step, step)) *diagonal = shared_diagonal;
  for (uint32_t i = step + 1; i < blocks; i++) {
    if (is_mine(i, step)) {
      solve_lower(block_at(i, step), diagonal);
      if (grid_columns > 1) shared_column[i] = *block_at(i, step);
    }
    if (is_mine(step, i)) {
      solve_upper(block_at(step, i), diagonal);
      if (grid_rows > 1) shared_row[i] = *block_at(step, i);
    }
  }
}

static void update_interior(uint32_t step) {
  for (uint32_t i = step + 1; i < blocks; i++) {
    if (is_my_row[i] && !is_my_column[step]) *block_at(i, step) = shared_column[i];
    if (is_my_column[i] && !is_my_row[step]) *block_at(step, i) = shared_row[i];
  }
  for (uint32_t row = step + 1; row < blocks; row++) {
    for (uint32_t column = step + 1; column < blocks; column++) {
      if (is_mine(row, column)) subtract_product(block_at(row, column), block_at(row, step), block_at(step, column));
    }
  }
}

static void factorise(void) {
  for (uint32_t step = 0; step < blocks; step++) {
    if (is_mine(step, step)) {
      factorise_diagonal(block_at(step, step));
      shared_diagonal = *block_at(step, step);
    }
    barrier();
    finish_edges(step);
    barrier();
    update_interior(step);
  }
}

/* Makes the grid as square as the number of cores allows, since that moves the fewest blocks. */
static void divide_matrix(void) {
  for (uint32_t rows = 1; rows * rows <= core_count; rows++) {
    if (divide(core_count, rows).remainder == 0) grid_rows = rows;
  }
  grid_columns = divide(core_count, grid_rows).quotient;
  Division place = divide(this_core, grid_columns);
  blocks = order / SIDE;
  for (uint32_t row = place.quotient; row < blocks; row += grid_rows) is_my_row[row] = true;
  for (uint32_t column = place.remainder; column < blocks; column += grid_columns) is_my_column[column] = true;
  matrix = allocate(blocks * blocks * sizeof *matrix);
}

/* Runs the statement after it for each of this core's elements, by its row and column in the whole matrix. */
#define FOR_MY_ELEMENTS(i, j)                                                             \
  for (uint32_t i = 0; i < order; i++)                                                    \
    for (uint32_t first = 0; is_my_row[i / SIDE] && first < order; first += SIDE)         \
      for (uint32_t j = first; is_my_column[first / SIDE] && j < first + SIDE; j++)

static inline Fixed *element_at(uint32_t row, uint32_t column) {
  return &block_at(row / SIDE, column / SIDE)->at[row % SIDE][column % SIDE];
}

/* Compares L (U x) with A x for a vector x of random signs, which costs far less than multiplying L by U. */
static void check(uint32_t round) {
  Fixed x[order], ux[order], residual[order];
  for (uint32_t i = 0; i < order; i++) {
    x[i] = random_at(-round, i) % 2 ? 1 : -1;
    ux[i] = residual[i] = 0;
  }
  FOR_MY_ELEMENTS(i, j) {
    if (j >= i) ux[i] += *element_at(i, j) * x[j];
  }
  sum_over_cores((uint32_t *)ux, order);
  FOR_MY_ELEMENTS(i, j) {
    if (j <= i) residual[i] += j == i ? ux[j] : multiply(*element_at(i, j), ux[j]);
    residual[i] -= element(round, i, j) * x[j];
  }
  sum_over_cores((uint32_t *)residual, order);

  /* Each element of a row adds a rounding error of a unit or so in the last place, and most of them cancel. */
  for (uint32_t i = 0; i < order; i++) {
    if (magnitude(residual[i]) > 2 * order) fail("L times U is not the matrix");
  }
}

static void describe_factors(Fixed totals[TOTALS]) {
  FOR_MY_ELEMENTS(i, j) {
    if (i != j) totals[i > j ? BELOW_DIAGONAL : ABOVE_DIAGONAL] += *element_at(i, j);
    else if (i == order - 1) totals[LAST_PIVOT] = *element_at(i, j);
  }
  sum_over_cores((uint32_t *)totals, TOTALS);
}

static void print_value(const char *label, Fixed value) {
  char decimals[8] = {0};
  uint32_t rest = magnitude(value);
  for (size_t i = 0; i < sizeof decimals - 1; i++) {
    rest = rest % ONE * 10;
    decimals[i] = '0' + rest / ONE;
  }
  print_format("%s: %s%u.%s\n", label, value < 0 ? "-" : "", magnitude(value) / ONE, decimals);
}

int main(void) {
  const Parameter parameters[] = {{&order, SIDE, MAX_ORDER}, {&rounds, 1, 1000000}};
  if (!read_parameters(parameters, LENGTH(parameters)) || order % SIDE != 0) {
    exit_with_usage("lu.elf [ORDER [ROUNDS]], with ORDER a multiple of 16 from 16 to 1024, and 1 to 1000000 ROUNDS");
  }
  join_cores(MAX_CORES);
  divide_matrix();

  for (uint32_t round = 1; round <= rounds; round++) {
    FOR_MY_ELEMENTS(i, j) *element_at(i, j) = element(round, i, j);
    factorise();
    check(round);
  }

  Fixed totals[TOTALS] = {0};
  describe_factors(totals);
  if (this_core == 0) {
    print_format("lu: order %u, rounds %u, cores %u\n", order, rounds, core_count);
    print_value("sum of L below the diagonal", totals[BELOW_DIAGONAL]);
    print_value("sum of U above the diagonal", totals[ABOVE_DIAGONAL]);
    print_value("last pivot", totals[LAST_PIVOT]);
  }
  return 0;
}
