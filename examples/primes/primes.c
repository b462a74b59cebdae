/* Counts the primes up to a limit, on however many cores the platform has. Every core runs this same program. */
#include "runtime.h"

#define DEFAULT_LIMIT 1000000u

/* Low enough that neither the end of a range nor the square of a divisor overflows. */
#define MAX_LIMIT 4000000000u

/* A range takes millions of cycles, so cores seldom meet at the lock. */
#define RANGE_LENGTH 5000u

typedef struct {
  uint32_t first, end;
} Range;

typedef struct {
  uint32_t numbers, primes;
} Tally;

static SHARED Lock lock;
static SHARED uint32_t next_number;
static SHARED Tally total;

static bool is_prime(uint32_t number) {
  if (number < 4) return number >= 2;
  if (number % 2 == 0) return false;
  for (uint32_t divisor = 3; divisor * divisor <= number; divisor += 2) {
    if (divide(number, divisor).remainder == 0) return false;
  }
  return true;
}

/* The range is empty when the queue has run out. */
static Range take_range(uint32_t limit) {
  acquire(&lock);
  Range range = {next_number, next_number + RANGE_LENGTH};
  if (range.end > limit) range.end = limit + 1;
  next_number = range.end;
  release(&lock);
  return range;
}

/* The core whose share completes the total prints it, so none has to wait for the others or know their number. */
static void hand_in(Tally share, uint32_t limit) {
  acquire(&lock);
  print("core ");
  print_number(core_index());
  print(" found ");
  print_number(share.primes);
  print("\n");

  total.numbers += share.numbers;
  total.primes += share.primes;
  if (total.numbers == limit + 1) {
    print_number(total.primes);
    print(" primes up to ");
    print_number(limit);
    print("\n");
  }
  release(&lock);
}

int main(void) {
  uint32_t limit = DEFAULT_LIMIT;
  const char *argument = arguments();
  if (!argument || (*argument && !parse_number(argument, MAX_LIMIT, &limit))) {
    if (core_index() == 0) print("usage: primes.elf [LIMIT], where LIMIT is a whole number up to 4000000000\n");
    return 2;
  }

  Tally share = {0, 0};
  for (Range range = take_range(limit); range.first < range.end; range = take_range(limit)) {
    for (uint32_t number = range.first; number < range.end; number++) share.primes += is_prime(number);
    share.numbers += range.end - range.first;
  }
  if (share.numbers > 0) hand_in(share, limit);
  return 0;
}
