/* Big integers: a Diffie-Hellman exchange by Montgomery multiplication, with the secret converted to decimal. */
#include "guest.h"

enum { LIMBS = 16 };

typedef struct {
  uint32_t limb[LIMBS];
} Number;

static Number modulus, montgomery_one;
static uint32_t negated_inverse;

static void reduce_once(Number *value, uint32_t overflow) {
  Number difference;
  uint32_t borrow = 0;
  for (int i = 0; i < LIMBS; i++) {
    uint64_t wide = (uint64_t)value->limb[i] - modulus.limb[i] - borrow;
    difference.limb[i] = wide;
    borrow = wide >> 63;
  }
  if (overflow || !borrow) *value = difference;
}

/* Adds factor times value to the LIMBS + 2 limbs at sum. */
static void accumulate(uint32_t *sum, const Number *value, uint32_t factor) {
  uint64_t carry = 0;
  for (int i = 0; i < LIMBS; i++) {
    carry += (uint64_t)value->limb[i] * factor + sum[i];
    sum[i] = carry;
    carry >>= 32;
  }
  carry += sum[LIMBS];
  sum[LIMBS] = carry;
  sum[LIMBS + 1] += carry >> 32;
}

static void multiply(Number *product, const Number *a, const Number *b) {
  uint32_t sum[2 * LIMBS + 1] = {0};
  for (int i = 0; i < LIMBS; i++) {
    accumulate(sum + i, a, b->limb[i]);
    accumulate(sum + i, &modulus, sum[i] * negated_inverse);
  }
  memcpy(product->limb, sum + LIMBS, sizeof product->limb);
  reduce_once(product, sum[2 * LIMBS]);
}

static Number power(Number base, uint32_t exponent) {
  Number result = montgomery_one;
  for (; exponent; exponent >>= 1) {
    if (exponent & 1) multiply(&result, &result, &base);
    multiply(&base, &base, &base);
  }
  return result;
}

/* The exchange agrees for any odd modulus. With its top bit set, one reduction brings 2^512 below it. */
static void choose_modulus(void) {
  for (int i = 0; i < LIMBS; i++) modulus.limb[i] = random_word();
  modulus.limb[0] |= 1;
  modulus.limb[LIMBS - 1] |= 0x80000000;
  uint32_t inverse = 1;
  for (int i = 0; i < 5; i++) inverse *= 2 - modulus.limb[0] * inverse;
  negated_inverse = -inverse;
  montgomery_one = (Number){{0}};
  reduce_once(&montgomery_one, 1);
}

static void fold_decimal(Number value) {
  for (int used = LIMBS; used > 0;) {
    uint64_t remainder = 0;
    for (int i = used - 1; i >= 0; i--) {
      remainder = remainder << 32 | value.limb[i];
      value.limb[i] = remainder / 1000000000;
      remainder %= 1000000000;
    }
    fold(remainder);
    while (used > 0 && value.limb[used - 1] == 0) used--;
  }
}

int main(int argc, char **argv) {
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    choose_modulus();
    Number generator = {{5}};
    uint32_t ours = random_word(), theirs = random_word();
    Number secret = power(power(generator, ours), theirs), agreed = power(power(generator, theirs), ours);
    require(!memcmp(&secret, &agreed, sizeof secret), "both sides hold the same secret");
    fold_decimal(secret);
  }
  return report("bignum");
}
