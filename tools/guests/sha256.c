/* SHA-256 over messages of varied length. */
#include <math.h>

#include "guest.h"

enum { BLOCK = 64, DIGEST = 32, MESSAGE = 4096 };

static uint32_t initial_state[8], round_constants[64];

static uint32_t fraction_bits(double value) {
  return (uint32_t)((value - floor(value)) * 4294967296.0);
}

/* The constants are the fractional parts of the square and cube roots of the first primes. */
static void derive_constants(void) {
  for (int candidate = 2, found = 0; found < 64; candidate++) {
    int divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor) divisor++;
    if (divisor * divisor <= candidate) continue;
    if (found < 8) initial_state[found] = fraction_bits(sqrt(candidate));
    round_constants[found++] = fraction_bits(cbrt(candidate));
  }
}

static uint32_t rotate(uint32_t value, int count) {
  return value >> count | value << (32 - count);
}

static void absorb(uint32_t state[8], const uint8_t *block) {
  uint32_t w[64];
  for (int t = 0; t < 16; t++, block += 4) w[t] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
  for (int t = 16; t < 64; t++) {
    uint32_t far = w[t - 15], near = w[t - 2];
    w[t] = w[t - 16] + (rotate(far, 7) ^ rotate(far, 18) ^ far >> 3) + w[t - 7] +
           (rotate(near, 17) ^ rotate(near, 19) ^ near >> 10);
  }
  uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
  uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
  for (int t = 0; t < 64; t++) {
    uint32_t choice = (e & f) ^ (~e & g), majority = (a & b) ^ (a & c) ^ (b & c);
    uint32_t sum = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + round_constants[t] + w[t];
    h = g, g = f, f = e, e = d + sum;
    d = c, c = b, b = a, a = sum + (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d;
  state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static void hash(const uint8_t *message, size_t length, uint8_t digest[DIGEST]) {
  uint32_t state[8];
  memcpy(state, initial_state, sizeof state);
  size_t rest = length % BLOCK, tail_size = rest < BLOCK - 8 ? BLOCK : 2 * BLOCK;
  for (size_t at = 0; at < length - rest; at += BLOCK) absorb(state, message + at);

  uint8_t tail[2 * BLOCK] = {0};
  memcpy(tail, message + length - rest, rest);
  tail[rest] = 0x80;
  for (int i = 0; i < 8; i++) tail[tail_size - 1 - i] = (uint64_t)length * 8 >> 8 * i;
  for (size_t at = 0; at < tail_size; at += BLOCK) absorb(state, tail + at);
  for (int i = 0; i < DIGEST; i++) digest[i] = state[i / 4] >> (24 - i % 4 * 8);
}

int main(int argc, char **argv) {
  static uint8_t message[MESSAGE];
  uint8_t digest[DIGEST];
  derive_constants();
  hash((const uint8_t *)"abc", 3, digest);
  require(!memcmp(digest, "\xba\x78\x16\xbf\x8f\x01\xcf\xea", 8), "the digest of abc");
  for (int i = 0; i < MESSAGE; i++) message[i] = random_word();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    for (int i = 0; i < 4; i++) {
      hash(message, random_below(MESSAGE), digest);
      memcpy(message + random_below(MESSAGE - DIGEST), digest, DIGEST);
    }
    fold_bytes(digest, DIGEST);
  }
  return report("sha256");
}
