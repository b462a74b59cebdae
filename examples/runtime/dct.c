#include "dct.h"

#define BASIS_BITS 13

/* The fraction that is kept between the pass over rows and the pass over columns. */
#define GUARD_BITS 3

const uint8_t ZIGZAG[64] = {
    0,  1,  8,  16, 9,  2,  3,  10, 17, 24, 32, 25, 18, 11, 4,  5,  12, 19, 26, 33, 40, 48,
    41, 34, 27, 20, 13, 6,  7,  14, 21, 28, 35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23,
    30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
};

/* Cn is cos(n pi / 16) / 2, with BASIS_BITS of fraction. */
enum { C1 = 4017, C2 = 3784, C3 = 3406, C4 = 2896, C5 = 2276, C6 = 1567, C7 = 799 };

/* The symmetry of the cosines splits a transform into an even and an odd half, each of four values. */
typedef struct {
  int32_t at[4];
} Half;

static inline int32_t round_off(int32_t value, int bits) {
  return (value + (1 << (bits - 1))) >> bits;
}

/* This matrix is symmetric, so it serves both directions. Products of halfwords take one cycle and not two. */
static inline Half odd_half(int16_t a, int16_t b, int16_t c, int16_t d) {
  return (Half){{
      C1 * a + C3 * b + C5 * c + C7 * d,
      C3 * a - C7 * b - C1 * c - C5 * d,
      C5 * a - C1 * b + C7 * c + C3 * d,
      C7 * a - C5 * b + C3 * c - C1 * d,
  }};
}

static inline Half forward_even_half(int32_t a, int32_t b, int32_t c, int32_t d) {
  int16_t outer = a - d, inner = b - c;
  return (Half){{C4 * (a + d + b + c), C2 * outer + C6 * inner, C4 * (a + d - b - c), C6 * outer - C2 * inner}};
}

static inline Half inverse_even_half(int16_t a, int16_t b, int16_t c, int16_t d) {
  int32_t sum = C4 * (a + c), difference = C4 * (a - c), outer = C2 * b + C6 * d, inner = C6 * b - C2 * d;
  return (Half){{sum + outer, difference + inner, difference - inner, sum - outer}};
}

/* A pass transforms rows and stores them as columns, so two passes cover both directions and restore the layout. */
static inline void forward_pass(const int32_t *from, int32_t *to, int shift) {
  for (int row = 0; row < 8; row++, from += 8, to++) {
    Half even = forward_even_half(from[0] + from[7], from[1] + from[6], from[2] + from[5], from[3] + from[4]);
    Half odd = odd_half(from[0] - from[7], from[1] - from[6], from[2] - from[5], from[3] - from[4]);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
      to[8 * (2 * i)] = round_off(even.at[i], shift);
      to[8 * (2 * i + 1)] = round_off(odd.at[i], shift);
    }
  }
}

static inline void inverse_pass(const int32_t *from, int32_t *to, int shift) {
  for (int row = 0; row < 8; row++, from += 8, to++) {
    Half even = inverse_even_half(from[0], from[2], from[4], from[6]);
    Half odd = odd_half(from[1], from[3], from[5], from[7]);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
      to[8 * i] = round_off(even.at[i] + odd.at[i], shift);
      to[8 * (7 - i)] = round_off(even.at[i] - odd.at[i], shift);
    }
  }
}

void forward_dct(int32_t block[64]) {
  int32_t halfway[64];
  forward_pass(block, halfway, BASIS_BITS - GUARD_BITS);
  forward_pass(halfway, block, BASIS_BITS + GUARD_BITS);
}

void inverse_dct(int32_t block[64]) {
  int32_t halfway[64];
  inverse_pass(block, halfway, BASIS_BITS - GUARD_BITS);
  inverse_pass(halfway, block, BASIS_BITS + GUARD_BITS);
}
