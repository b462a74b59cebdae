/* The figures of actors, buffers and processors, for which the monitor must hear of every firing. */
#ifndef TALLIES_H
#define TALLIES_H

#include "monitor.h"

typedef struct {
  const char *name;
  uint32_t processor;

  /* `work` is that of the firings before the last. */
  uint64_t started, work, last_start, last_end, last_work;
} ActorTally;

/* One end of a channel. */
typedef struct {
  uint32_t actor;
  const uint32_t *rates;

  /* The tokens of all firings that have started, and of the last. `times` sums when each is claimed, or freed. */
  uint64_t tokens, last_tokens, times;
} Flow;

typedef struct {
  const char *name;
  Flow claims, frees;
  uint32_t tokens;

  uint64_t peak;
} ChannelTally;

typedef struct Tallies {
  /* By id. */
  ActorTally *actors;
  uint32_t actor_count;
  ChannelTally *channels, *channels_end;
  const char *const *processors;
} Tallies;

#endif
