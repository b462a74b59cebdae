/*
 * The six-step fast Fourier transform, on however many cores the platform has. The points form a square matrix, and
 * each core keeps a band of its rows in private RAM. Only the three transposes go through shared RAM.
 *
 * The transform is divided by the square root of the number of points. Doing it twice therefore gives back the input
 * in reverse order, and samples of 21 bits cannot overflow on the way.
 */
#include "parallel.h"

#define MAX_SIDE 512
#define SAMPLE_BITS 21

/* Roots of unity have this many bits of fraction. */
#define ROOT_BITS 30
#define ONE (1 << ROOT_BITS)
#define HALF_PI 1686629713

/* Rounding errors grow with the size, and stay under a third of this at the largest. */
#define TOLERANCE 256

typedef struct {
  int32_t re, im;
} Complex;

static SHARED Complex in_transit[MAX_SIDE * MAX_SIDE];

static uint32_t points = 16384, rounds = 1;
static uint32_t side, side_bits;

/* This core's rows, their points, and as much room again for a transpose to fill. */
static Share rows;
static Complex *band, *spare;

/* Powers of the root of unity of order `points`: every side-th one, and the first `side` of them. */
static Complex *coarse_roots, *fine_roots;
static uint16_t *bit_reversed;

static inline int32_t round_off(int64_t value) {
  return (value + ONE / 2) >> ROOT_BITS;
}

static inline Complex rotate(Complex z, Complex root) {
  return (Complex){round_off((int64_t)z.re * root.re + (int64_t)z.im * -root.im),
                   round_off((int64_t)z.re * root.im + (int64_t)z.im * root.re)};
}

/* Taylor's series, nested so that it starts from the smallest term: cos x for first = 1, and sin x / x for 2. */
static int32_t series(int32_t x, int first) {
  int32_t sum = ONE;
  for (int n = first + 14; n >= first; n -= 2) {
    uint32_t product = round_off((int64_t)x * sum);
    sum = ONE - round_off((int64_t)x * (int32_t)divide(product, n * (n + 1)).quotient);
  }
  return sum;
}

/* exp(-2 pi i t), for t in units of 2^-32. */
static Complex root_at(uint32_t turn) {
  int32_t x = round_off((int64_t)(turn % ONE) * HALF_PI);
  Complex root = {series(x, 1), -round_off((int64_t)x * series(x, 2))};
  for (uint32_t quarters = turn / ONE; quarters > 0; quarters--) root = (Complex){root.im, -root.re};
  return root;
}

static inline Complex root_to_the(uint32_t power) {
  return rotate(coarse_roots[power >> side_bits & (side - 1)], fine_roots[power & (side - 1)]);
}

static void prepare(void) {
  side_bits = (31 - __builtin_clz(points)) / 2;
  side = 1 << side_bits;
  rows = share_of(side);
  band = allocate((rows.end - rows.first) * side * sizeof *band);
  spare = allocate((rows.end - rows.first) * side * sizeof *spare);

  /* The cores work out a part of the roots each. The rest of a core's table is zero, so the sum is the whole. */
  size_t size = 2 * side * sizeof(Complex);
  coarse_roots = memset(allocate(size), 0, size);
  fine_roots = coarse_roots + side;
  for (uint32_t i = rows.first; i < rows.end; i++) {
    coarse_roots[i] = root_at(i << (32 - side_bits));
    fine_roots[i] = root_at(i << (32 - 2 * side_bits));
  }
  sum_over_cores((uint32_t *)coarse_roots, size / sizeof(uint32_t));

  bit_reversed = allocate(side * sizeof *bit_reversed);
  bit_reversed[0] = 0;
  for (uint32_t i = 1; i < side; i++) bit_reversed[i] = bit_reversed[i / 2] / 2 + i % 2 * side / 2;
}

static inline Complex *row_at(uint32_t row) {
  return band + (row - rows.first) * side;
}

static inline bool is_mine(uint32_t row) {
  return row >= rows.first && row < rows.end;
}

/* The square of the band that lies on the diagonal stays with this core, and never enters shared RAM. */
static void transpose(void) {
  for (uint32_t row = rows.first; row < rows.end; row++) {
    Complex *to = in_transit + row * side;
    memcpy(to, row_at(row), rows.first * sizeof *to);
    memcpy(to + rows.end, row_at(row) + rows.end, (side - rows.end) * sizeof *to);
  }
  barrier();
  for (uint32_t row = 0; row < side; row++) {
    const Complex *from = is_mine(row) ? row_at(row) : in_transit + row * side;
    Complex *to = spare + row;
    for (uint32_t column = rows.first; column < rows.end; column++, to += side) *to = from[column];
  }
  barrier();

  Complex *filled = spare;
  spare = band;
  band = filled;
}

/* Radix 2, decimation in time, in place. */
static void transform_row(Complex *row) {
  for (uint32_t i = 0; i < side; i++) {
    if (i >= bit_reversed[i]) continue;
    Complex other = row[bit_reversed[i]];
    row[bit_reversed[i]] = row[i];
    row[i] = other;
  }
  for (uint32_t span = 1, root_step = side / 2; span < side; span *= 2, root_step /= 2) {
    for (uint32_t offset = 0; offset < span; offset++) {
      Complex root = coarse_roots[offset * root_step];
      for (Complex *pair = row + offset; pair < row + side; pair += 2 * span) {
        Complex odd = rotate(pair[span], root), even = pair[0];
        pair[0] = (Complex){even.re + odd.re, even.im + odd.im};
        pair[span] = (Complex){even.re - odd.re, even.im - odd.im};
      }
    }
  }
}

static inline Complex divide_by_side(Complex z) {
  int32_t half = side / 2;
  return (Complex){(z.re + half) >> side_bits, (z.im + half) >> side_bits};
}

static void twiddle_row(uint32_t row) {
  Complex *point = row_at(row);
  for (uint32_t column = 0; column < side; column++) {
    point[column] = divide_by_side(rotate(point[column], root_to_the(row * column)));
  }
}

static void transform(void) {
  transpose();
  for (uint32_t row = rows.first; row < rows.end; row++) transform_row(row_at(row));
  for (uint32_t row = rows.first; row < rows.end; row++) twiddle_row(row);
  transpose();
  for (uint32_t row = rows.first; row < rows.end; row++) transform_row(row_at(row));
  transpose();
}

static inline Complex sample(uint32_t round, uint32_t index) {
  return (Complex){(int32_t)random_at(round, 2 * index) >> (32 - SAMPLE_BITS),
                   (int32_t)random_at(round, 2 * index + 1) >> (32 - SAMPLE_BITS)};
}

static Complex sum_of_parts(Complex part) {
  uint32_t words[] = {part.re, part.im};
  sum_over_cores(words, LENGTH(words));
  return (Complex){words[0], words[1]};
}

/* Gives every core a point that one of them holds. */
static Complex point_at(uint32_t index) {
  return sum_of_parts(is_mine(index >> side_bits) ? band[index - rows.first * side] : (Complex){0, 0});
}

/* One bin of the transform, straight from its definition. */
static Complex slow_bin(uint32_t bin) {
  Complex total = {0, 0};
  for (uint32_t row = rows.first; row < rows.end; row++) {
    Complex sum = {0, 0};
    for (uint32_t column = 0; column < side; column++) {
      Complex term = rotate(row_at(row)[column], root_to_the((row * side + column) * bin));
      sum = (Complex){sum.re + term.re, sum.im + term.im};
    }
    sum = divide_by_side(sum);
    total = (Complex){total.re + sum.re, total.im + sum.im};
  }
  return sum_of_parts(total);
}

static inline bool are_close(Complex a, Complex b) {
  return magnitude(a.re - b.re) <= TOLERANCE && magnitude(a.im - b.im) <= TOLERANCE;
}

/* Transforms new noise and notes some of its bins. Then it transforms the result, which must undo the work. */
static void run_round(uint32_t round, const uint32_t *bins, Complex *values, size_t count) {
  uint32_t first = rows.first * side, end = rows.end * side;
  for (uint32_t i = first; i < end; i++) band[i - first] = sample(round, i);

  uint32_t probe = random_at(0, round) & (points - 1);
  Complex expected = slow_bin(probe);
  transform();
  if (!are_close(point_at(probe), expected)) fail("a bin differs from its definition");
  for (size_t i = 0; i < count; i++) values[i] = point_at(bins[i]);

  transform();
  for (uint32_t i = first; i < end; i++) {
    if (!are_close(band[i - first], sample(round, -i & (points - 1)))) fail("two transforms do not restore the input");
  }
  barrier();
}

static bool is_power_of_four(uint32_t number) {
  return (number & (number - 1)) == 0 && (number & 0x55555555) != 0;
}

int main(void) {
  const Parameter parameters[] = {{&points, 16, MAX_SIDE * MAX_SIDE}, {&rounds, 1, 1000000}};
  if (!read_parameters(parameters, LENGTH(parameters)) || !is_power_of_four(points)) {
    exit_with_usage("fft.elf [POINTS [ROUNDS]], with POINTS a power of 4 from 16 to 262144, and 1 to 1000000 ROUNDS");
  }
  join_cores(MAX_CORES);
  prepare();

  const uint32_t bins[] = {0, 1, points / 2 + side + 1, points - 2};
  Complex values[LENGTH(bins)];
  for (uint32_t round = 1; round <= rounds; round++) run_round(round, bins, values, LENGTH(bins));

  if (this_core == 0) {
    print_format("fft: points %u, rounds %u, cores %u\n", points, rounds, core_count);
    for (size_t i = 0; i < LENGTH(bins); i++) print_format("bin %u: %d, %d\n", bins[i], values[i].re, values[i].im);
  }
  return 0;
}
