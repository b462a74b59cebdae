/* What every benchmark program needs: its repeat count, repeatable input data and a checksum of its results. */
#ifndef GUEST_H
#define GUEST_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static uint32_t random_state = 0x2545f491;
static uint32_t checksum = 0x811c9dc5;

static inline int repeat_count(int argc, char **argv) {
  return argc > 1 ? atoi(argv[1]) : 1;
}

/* Marsaglia's xorshift. */
static inline uint32_t random_word(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

/* For bounds up to 65536. It avoids a division so that making input stays a small part of each program. */
static inline uint32_t random_below(uint32_t bound) {
  return (random_word() >> 16) * bound >> 16;
}

static inline void fold(uint32_t value) {
  checksum = (checksum ^ value) * 0x01000193;
  checksum ^= checksum >> 15;
}

static inline void fold_bytes(const void *data, size_t length) {
  const uint8_t *bytes = data;
  for (size_t i = 0; i < length; i++) fold(bytes[i]);
}

static inline void require(int condition, const char *claim) {
  if (condition) return;
  printf("failed: %s\n", claim);
  exit(1);
}

static inline int report(const char *name) {
  printf("%s %08lx\n", name, (unsigned long)checksum);
  return 0;
}

#endif
