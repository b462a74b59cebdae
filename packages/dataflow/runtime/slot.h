/* Time on a TDMA wheel. An actor with no slot has a null, and its processor at all times. */
#ifndef SLOT_H
#define SLOT_H

#include "message.h"

typedef struct {
  /* The time of a turn of the wheel, and when and for how long in each turn the slot is open. */
  uint64_t wheel, start, length;

  /* When its last firing has ended. */
  Stamp free;
} Slot;

/* How long ago the slot last opened. */
static inline uint64_t position_in(const Slot *slot, Stamp stamp) {
  return (time_of(stamp) + slot->wheel - slot->start) % slot->wheel;
}

/* When a firing can start, that is ready at this stamp. */
static inline Stamp start_in(const Slot *slot, Stamp stamp) {
  if (!HAS_SLOTS || !slot) return stamp;
  stamp = later(stamp, slot->free);
  uint64_t position = position_in(slot, stamp);
  return position < slot->length ? stamp : after(stamp, slot->wheel - position);
}

static inline Stamp end_in(const Slot *slot, Stamp start, uint64_t time) {
  if (!HAS_SLOTS || !slot || time == 0) return end_of(start, time);
  return after(start, time + (position_in(slot, start) + time - 1) / slot->length * (slot->wheel - slot->length));
}

/* For how long the slot is open from a time at which it is, up to another. */
static inline uint64_t work_in(const Slot *slot, uint64_t start, uint64_t end) {
  if (!slot) return end - start;
  uint64_t position = position_in(slot, start << STEP_BITS), span = position + end - start, rest = span % slot->wheel;
  return span / slot->wheel * slot->length + (rest < slot->length ? rest : slot->length) - position;
}

#endif
