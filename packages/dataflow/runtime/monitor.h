/*
 * The core that hears of firings, ends the run and prints its figures. It takes no part in any arbitration. Without
 * HAS_TALLIES it hears only of each actor's first and last firing in an iteration, and its tables have just those.
 */
#ifndef MONITOR_H
#define MONITOR_H

#include "period.h"
#include "slot.h"

typedef struct Application Application;

/* Every name is a string of JSON, with its quotes. */
typedef struct {
  Application *application;
  const uint64_t *times;
  const Slot *slot;
  uint32_t phases, repetition;

  /* Of its next firing. The iteration counts modulo 2^32. */
  uint32_t iteration, firing, phase;
} Progress;

typedef struct {
  uint64_t start, end;
  /* Those that have started any of their firings of it, and all. */
  uint32_t actors_begun, actors_done;
} Iteration;

struct Application {
  Meter meter;
  uint64_t latency_sum, latency_max;
  /* The iterations whose firings have all started. */
  uint64_t started;

  const char *name;
  /* Null unless it would stop by itself. It then has no actors. */
  const char *deadlock;
  /* The bit of its switch. */
  uint32_t bit, actor_count;
  /* A ring of the iterations that are under way. */
  Iteration *open;
  uint32_t mask;
};

typedef struct {
  /* Its next firing, or a bound on the start of that. */
  Message next;

  /* The bits of the applications that have an actor on it. */
  uint32_t applications;
  Fifo *reports, *orders;
} Station;

typedef struct {
  /* The run ends when every application has done this many, or at `end` if that is sooner. */
  uint64_t iterations, end;
  /* What the system's times have been multiplied by. */
  uint32_t scale;
  Application *applications, *applications_end;
  /* By the id of an actor. */
  Progress *actors;
  Station *stations, *stations_end;
  /* The settings of the switches with which fixed orders would deadlock, and then a 0. */
  const uint32_t *refused;
  struct Tallies *tallies;

  uint32_t switches;
} UseCase;

/* Returns the exit status. */
int monitor(UseCase *use_case);

void print_result(const UseCase *use_case);
void print_text(const char *before, const char *text);
void print_ratio(const char *before, uint64_t numerator, uint64_t denominator);

/* With HAS_TALLIES, see tallies.h. Once every firing that starts at a time is known, so is what the buffers then hold. */
void tally_firing(const UseCase *use_case, uint32_t id, uint64_t start, uint64_t end);
void tally_instant(const UseCase *use_case, uint64_t time);
void print_actors_and_buffers(const UseCase *use_case, const Application *application);
void print_processors(const UseCase *use_case);

#endif
