/* Finds an application's period from the times at which its iterations end. */
#ifndef PERIOD_H
#define PERIOD_H

#include <stdint.h>

enum { WINDOW = 1024 };

typedef struct {
  uint64_t count;
  /* The last two iterations whose numbers are powers of two, the earlier first. */
  uint64_t marks[2], mark_ends[2];
  /* A ring of the latest ends. It has room for WINDOW of them, or for more than half of all that the run can have. */
  uint64_t *recent;
  uint32_t mask;
} Meter;

typedef struct {
  uint64_t time, iterations;
} Period;

void meter_add(Meter *meter, uint64_t end);
/* Exact if the run has settled into a short pattern, and otherwise a mean without the first quarter or more. */
Period meter_period(const Meter *meter);

#endif
