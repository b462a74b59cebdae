#include "period.h"

void meter_add(Meter *meter, uint64_t end) {
  meter->recent[meter->count++ & meter->mask] = end;
  if (meter->count < 2 * meter->marks[1]) return;
  meter->marks[0] = meter->marks[1];
  meter->mark_ends[0] = meter->mark_ends[1];
  meter->marks[1] = meter->count;
  meter->mark_ends[1] = end;
}

static uint64_t back(const Meter *meter, uint32_t iterations) {
  return meter->recent[(meter->count - 1 - iterations) & meter->mask];
}

Period meter_period(const Meter *meter) {
  Period mean = {back(meter, 0) - meter->mark_ends[0], meter->count - meter->marks[0]};
  uint32_t span = meter->count / 2 < WINDOW ? meter->count / 2 : WINDOW - 1;
  for (uint32_t length = 1; 2 * length <= span; length++) {
    uint64_t time = back(meter, 0) - back(meter, length);
    uint32_t at = 1;
    while (at + length <= span && back(meter, at) - back(meter, at + length) == time) at++;
    /* A pattern that is only a quiet stretch of a longer one does not explain the whole time. */
    int64_t error = (int64_t)(mean.time * length - mean.iterations * time);
    if (at + length > span && (uint64_t)(error < 0 ? -error : error) < time * length) return (Period){time, length};
  }
  return mean;
}
