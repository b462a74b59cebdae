/* A two-dimensional FFT in fixed point, by rows with a transpose between. Arguments: repeats, and the side's logarithm. */
#include "team.h"
#include <math.h>

enum { POINT = 14, TILE = 16 };

typedef struct { int32_t re, im; } complex;

static int bits, side, repeats;
static complex *planes[2], *roots;
static uint16_t *reversed;

static void transform(complex *row) {
  for (int index = 0; index < side; index++) {
    complex held = row[index];
    if (index < reversed[index]) row[index] = row[reversed[index]], row[reversed[index]] = held;
  }
  for (int half = 1, stride = side / 2; half < side; half *= 2, stride /= 2)
    for (complex *group = row; group < row + side; group += 2 * half)
      for (int index = 0; index < half; index++) {
        complex root = roots[index * stride], even = group[index], odd = group[index + half];
        int32_t re = (odd.re * root.re - odd.im * root.im) >> POINT, im = (odd.re * root.im + odd.im * root.re) >> POINT;
        group[index] = (complex){(even.re + re) >> 1, (even.im + im) >> 1};
        group[index + half] = (complex){(even.re - re) >> 1, (even.im - im) >> 1};
      }
}

static void work(int self) {
  int first = share(side, self), end = share(side, self + 1);
  for (int repeat = 0; repeat < repeats; repeat++) {
    for (int index = first * side; index < end * side; index++) {
      uint32_t noise = scramble(index + planes[1][index].re + repeat);
      planes[0][index] = (complex){(int16_t)noise >> 1, (int32_t)noise >> 17};
    }
    for (int row = first; row < end; row++) transform(planes[0] + row * side);
    meet();
    for (int tile = 0; tile < side; tile += TILE)
      for (int row = first; row < end; row++)
        for (int column = tile; column < tile + TILE; column++) planes[1][row * side + column] = planes[0][column * side + row];
    for (int row = first; row < end; row++) transform(planes[1] + row * side);
    meet();
  }
}

int main(int argc, char **argv) {
  repeats = argument(argc, argv, 1, 1);
  bits = argument(argc, argv, 2, 9);
  side = 1 << (bits < 4 ? bits = 4 : bits);
  for (int plane = 0; plane < 2; plane++) planes[plane] = allocate(side * side, sizeof(complex));
  roots = allocate(side, sizeof *roots);
  reversed = allocate(side, sizeof *reversed);
  for (int index = 0; index < side; index++) {
    double angle = -2 * M_PI * index / side;
    roots[index] = (complex){lround(cos(angle) * (1 << POINT)), lround(sin(angle) * (1 << POINT))};
    reversed[index] = reversed[index / 2] / 2 | (index & 1) << (bits - 1);
  }
  form_team();
  run_team(work);
  printf("fft %08lx\n", (unsigned long)checksum(planes[1], 2 * side * side));
}
