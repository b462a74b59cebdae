/*
 * Sorts 32-bit keys on however many cores the platform has. Each core owns one range of values. The keys cross shared
 * RAM at most once, to reach their owner, which then sorts them digit by digit in its private RAM.
 */
#include "parallel.h"

#define MAX_KEYS 1000000
#define DIGIT_BITS 8
#define DIGITS (1 << DIGIT_BITS)

typedef struct {
  uint32_t *at;
  uint32_t count;
} Keys;

/* What the cores add up after a sort. A key at a given rank comes from the one core that has it. */
enum { COUNT, MISPLACED, FINGERPRINT_CHANGE, CHECKSUM, LEAST, MEDIAN, GREATEST, TOTALS };

/* The keys on their way, and where in there each core has left those for each other core. */
static SHARED uint32_t in_transit[MAX_KEYS];
static SHARED Share parcels[MAX_CORES][MAX_CORES];

static uint32_t key_count = 100000, rounds = 1;

/* The keys are spread evenly, so equal ranges make equal work. */
static inline uint32_t owner_of(uint32_t key, uint32_t cores) {
  return (uint64_t)key * cores >> 32;
}

/* Does not depend on the order of the keys, but shows if one is lost, repeated or changed. */
static uint32_t fingerprint(Keys keys) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < keys.count; i++) sum += random_at(0, keys.at[i]);
  return sum;
}

static void counts_to_starts(uint32_t *counts, uint32_t length) {
  uint32_t start = 0;
  for (uint32_t i = 0; i < length; i++) {
    uint32_t count = counts[i];
    counts[i] = start;
    start += count;
  }
}

/* Swaps the keys that this core made for those that it owns. Its part of in_transit starts at the offset. */
static Keys exchange(Keys keys, uint32_t offset, uint32_t *spare) {
  uint32_t cores = core_count, next[MAX_CORES] = {0};
  for (uint32_t i = 0; i < keys.count; i++) next[owner_of(keys.at[i], cores)]++;
  counts_to_starts(next, cores);
  for (uint32_t i = 0; i < keys.count; i++) spare[next[owner_of(keys.at[i], cores)]++] = keys.at[i];

  Keys owned = {keys.at, 0};
  for (uint32_t core = 0, start = 0; core < cores; start = next[core++]) {
    uint32_t count = next[core] - start;
    if (core == this_core) {
      memcpy(owned.at, spare + start, count * sizeof *spare);
      owned.count = count;
    } else {
      memcpy(in_transit + offset + start, spare + start, count * sizeof *spare);
      parcels[core][this_core] = (Share){offset + start, offset + start + count};
    }
  }
  barrier();

  for (uint32_t core = 0; core < cores; core++) {
    if (core == this_core) continue;
    Share parcel = parcels[this_core][core];
    memcpy(owned.at + owned.count, in_transit + parcel.first, (parcel.end - parcel.first) * sizeof *in_transit);
    owned.count += parcel.end - parcel.first;
  }
  return owned;
}

/* Keeps the order of keys with equal digits, so the work of the passes over lower digits is not undone. */
static void sort_by_digit(const uint32_t *from, uint32_t *to, uint32_t count, int shift) {
  uint32_t next[DIGITS] = {0};
  for (uint32_t i = 0; i < count; i++) next[(from[i] >> shift) % DIGITS]++;
  counts_to_starts(next, DIGITS);
  for (uint32_t i = 0; i < count; i++) to[next[(from[i] >> shift) % DIGITS]++] = from[i];
}

static void sort(Keys keys, uint32_t *spare) {
  for (int shift = 0; shift < 32; shift += 2 * DIGIT_BITS) {
    sort_by_digit(keys.at, spare, keys.count, shift);
    sort_by_digit(spare, keys.at, keys.count, shift + DIGIT_BITS);
  }
}

/* How many keys the cores before this one have. */
static uint32_t first_rank(Keys keys) {
  uint32_t counts[MAX_CORES] = {0};
  counts[this_core] = keys.count;
  sum_over_cores(counts, core_count);
  counts_to_starts(counts, core_count);
  return counts[this_core];
}

static uint32_t key_or_zero(Keys keys, uint32_t index) {
  return index < keys.count ? keys.at[index] : 0;
}

/* The whole is in order if each core's keys are in order and within its range. */
static void check(Keys keys, uint32_t fingerprint_before, uint32_t totals[TOTALS]) {
  uint32_t first = first_rank(keys), misplaced = 0, checksum = 0, previous = 0;
  for (uint32_t i = 0; i < keys.count; previous = keys.at[i++]) {
    misplaced += keys.at[i] < previous || owner_of(keys.at[i], core_count) != this_core;
    checksum += (first + i + 1) * keys.at[i];
  }
  totals[COUNT] = keys.count;
  totals[MISPLACED] = misplaced;
  totals[FINGERPRINT_CHANGE] = fingerprint(keys) - fingerprint_before;
  totals[CHECKSUM] = checksum;
  totals[LEAST] = key_or_zero(keys, 0 - first);
  totals[MEDIAN] = key_or_zero(keys, key_count / 2 - first);
  totals[GREATEST] = key_or_zero(keys, key_count - 1 - first);
  sum_over_cores(totals, TOTALS);
  if (totals[MISPLACED] > 0) fail("the keys are out of order");
  if (totals[COUNT] != key_count || totals[FINGERPRINT_CHANGE] != 0) fail("the keys are not those of the input");
}

int main(void) {
  const Parameter parameters[] = {{&key_count, 1, MAX_KEYS}, {&rounds, 1, 1000000}};
  if (!read_parameters(parameters, LENGTH(parameters))) {
    exit_with_usage("radix.elf [KEYS [ROUNDS]], each from 1 to 1000000");
  }
  join_cores(MAX_CORES);

  /* One core may turn out to own every key. */
  uint32_t *room = allocate(key_count * sizeof *room), *spare = allocate(key_count * sizeof *spare);
  Share mine = share_of(key_count);
  uint32_t totals[TOTALS];
  for (uint32_t round = 1; round <= rounds; round++) {
    Keys keys = {room, mine.end - mine.first};
    for (uint32_t i = 0; i < keys.count; i++) keys.at[i] = random_at(round, mine.first + i);
    uint32_t fingerprint_before = fingerprint(keys);
    keys = exchange(keys, mine.first, spare);
    sort(keys, spare);
    check(keys, fingerprint_before, totals);
  }

  if (this_core == 0) {
    print_format("radix: keys %u, rounds %u, cores %u\n", key_count, rounds, core_count);
    print_format("least %u, median %u, greatest %u\n", totals[LEAST], totals[MEDIAN], totals[GREATEST]);
    print_format("checksum %x\n", totals[CHECKSUM]);
  }
  return 0;
}
