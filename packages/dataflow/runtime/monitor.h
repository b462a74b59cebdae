/* The core that hears of every firing, ends the run and prints its figures. It takes no part in any arbitration. */
#ifndef MONITOR_H
#define MONITOR_H

#include "message.h"
#include "period.h"

typedef struct Application Application;

/* Every name is a string of JSON, with its quotes. */
typedef struct {
  const char *name;
  Application *application;
  uint32_t processor, repetition;
  uint64_t time;

  uint64_t started, start_sum, last_start;
  /* The quotient and remainder of `started` by `repetition`, since the core cannot divide. */
  uint64_t iteration;
  uint32_t firing;
} ActorTally;

typedef struct {
  const char *name;
  const ActorTally *producer, *consumer;
  uint32_t produce, consume, tokens;

  uint64_t peak;
} ChannelTally;

typedef struct {
  uint64_t start, end;
  /* Those that have started any of their firings of it, and all. */
  uint32_t actors_begun, actors_done;
} Iteration;

struct Application {
  const char *name;
  /* Null unless it would stop by itself. It then has no actors. */
  const char *deadlock;
  ActorTally *actors;
  uint32_t actor_count;
  ChannelTally *channels;
  uint32_t channel_count;
  /* A ring of the iterations that are under way. */
  Iteration *open;
  uint32_t mask;

  Meter meter;
  uint64_t latency_sum, latency_max;
};

typedef struct {
  const char *name;
  /* Null if it has no actor in this use-case. */
  Fifo *reports, *stop;

  /* Its next firing, or a bound on the start of that. */
  Message next;
} Station;

typedef struct {
  Application *applications;
  uint32_t application_count;
  /* By id. */
  ActorTally *actors;
  uint32_t actor_count;
  Station *stations;
  uint32_t station_count;
  /* What the system's times have been multiplied by. */
  uint32_t scale;
  /* The run ends when every application has done this many, or at `end` if that is sooner. */
  uint64_t iterations, end;
} UseCase;

static inline bool is_running(const ActorTally *actor, uint64_t time) {
  return actor->started > 0 && actor->last_start + actor->time > time;
}

/* Returns the exit status. */
int monitor(UseCase *use_case);
void print_result(const UseCase *use_case);

#endif
