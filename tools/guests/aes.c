/* AES-128 in CBC mode, a byte at a time, as small firmware does it. */
#include "guest.h"

enum { BLOCK = 16, ROUNDS = 10, MESSAGE = 1024 };

static uint8_t sbox[256], round_keys[(ROUNDS + 1) * BLOCK];

static uint8_t times_two(uint8_t value) {
  return value << 1 ^ (value >> 7) * 0x1b;
}

/* 3 generates the field, so the inverse of its n-th power is its (255 - n)-th. */
static void build_sbox(void) {
  uint8_t powers[256] = {1};
  for (int n = 1; n < 256; n++) powers[n] = powers[n - 1] ^ times_two(powers[n - 1]);
  sbox[0] = 0x63;
  for (int n = 0; n < 255; n++) {
    unsigned inverse = powers[255 - n], spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
    sbox[powers[n]] = spread ^ spread >> 8 ^ 0x63;
  }
}

static void expand_key(const uint8_t key[BLOCK]) {
  memcpy(round_keys, key, BLOCK);
  uint8_t constant = 1;
  for (uint8_t *next = round_keys + BLOCK; next < round_keys + sizeof round_keys; next += BLOCK) {
    for (int i = 0; i < 4; i++) next[i] = next[i - BLOCK] ^ sbox[next[(i + 1) % 4 - 4]];
    next[0] ^= constant;
    for (int i = 4; i < BLOCK; i++) next[i] = next[i - BLOCK] ^ next[i - 4];
    constant = times_two(constant);
  }
}

static void xor_block(uint8_t *target, const uint8_t *a, const uint8_t *b) {
  for (int i = 0; i < BLOCK; i++) target[i] = a[i] ^ b[i];
}

static void mix_columns(uint8_t state[BLOCK]) {
  for (uint8_t *column = state; column < state + BLOCK; column += 4) {
    uint8_t first = column[0], all = column[0] ^ column[1] ^ column[2] ^ column[3];
    column[0] ^= all ^ times_two(column[0] ^ column[1]);
    column[1] ^= all ^ times_two(column[1] ^ column[2]);
    column[2] ^= all ^ times_two(column[2] ^ column[3]);
    column[3] ^= all ^ times_two(column[3] ^ first);
  }
}

static void encrypt_block(uint8_t state[BLOCK]) {
  xor_block(state, state, round_keys);
  for (int round = 1; round <= ROUNDS; round++) {
    uint8_t shifted[BLOCK];
    for (unsigned i = 0; i < BLOCK; i++) shifted[i] = sbox[state[i * 5 % BLOCK]];
    if (round < ROUNDS) mix_columns(shifted);
    xor_block(state, shifted, round_keys + round * BLOCK);
  }
}

/* The AES-128 example of FIPS 197. */
static void self_test(void) {
  uint8_t key[BLOCK], block[BLOCK];
  for (int i = 0; i < BLOCK; i++) {
    key[i] = i;
    block[i] = i * 0x11;
  }
  expand_key(key);
  encrypt_block(block);
  require(!memcmp(block, "\x69\xc4\xe0\xd8\x6a\x7b\x04\x30\xd8\xcd\xb7\x80\x70\xb4\xc5\x5a", BLOCK), "the test vector");
}

int main(int argc, char **argv) {
  static uint8_t message[MESSAGE];
  uint8_t chain[BLOCK] = {0};
  build_sbox();
  self_test();
  for (int i = 0; i < MESSAGE; i++) message[i] = random_word();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    expand_key(message);
    for (uint8_t *block = message; block < message + MESSAGE; block += BLOCK) {
      xor_block(chain, chain, block);
      encrypt_block(chain);
      memcpy(block, chain, BLOCK);
    }
    fold_bytes(chain, BLOCK);
  }
  return report("aes");
}
