/* One processor of the system: its actors, its arbiter and its time. */
#ifndef PROCESSOR_H
#define PROCESSOR_H

#include "message.h"

/* The ends of an actor's latest firings, as far as this processor has heard. Firings are counted modulo 2^32. */
typedef struct {
  uint64_t time;
  bool is_local;
  /* A ring. It starts with zeros, which stand for the firings that made the initial tokens. */
  Stamp *ends;
  uint32_t mask;
  uint32_t count;
  /* Its last control token: no firing after those counted ends before this. */
  Stamp promise;
} Log;

/* The consumer's end of a channel, or the producer's end of the room in a buffer. */
typedef struct {
  Log *log;
  uint32_t produce, consume;
  uint64_t delay;
  /* The firing that makes the last token for the consumer's next firing, and which of its tokens that is. */
  uint32_t needed, offset;
} Input;

typedef struct {
  uint32_t id;
  Log *log;
  Input *inputs;
  uint32_t input_count;
  /* The FIFOs to the other processors that take its tokens, and then a null. */
  Fifo *const *readers;

  bool is_ready;
  /* It lacks a token from this processor, and so cannot be the next to fire. */
  bool is_held_locally;
  /* When it is ready, or while tokens are missing, the earliest that it can be. */
  Stamp stamp, last_end;
} Actor;

typedef struct {
  uint32_t place, firings;
} Turn;

/* A round robin without skipping is a fixed order. */
typedef enum { FIRST_COME, ROUND_ROBIN_SKIPPING, FIXED_ORDER } Arbiter;

typedef struct {
  Arbiter arbiter;
  /* In the order that breaks ties. */
  Actor *actors;
  uint32_t actor_count;
  const Turn *turns;
  uint32_t turn_count;
  /* By the id of an actor, for its own and for those that send to them. */
  Log *const *logs;
  /* Ends with a null. */
  Fifo *const *sources;
  Fifo *to_monitor, *from_monitor;

  /* No firing starts before `time`. The monitor knows that of `reported`. */
  Stamp time, reported;
  /* Its place among its turns or its actors, and the firings of that turn so far. */
  uint32_t position, fired;
} Processor;

/* Brings an actor's readiness and stamp up to date. */
void refresh(Actor *actor);
/* Gives null if no actor is ready, or if a missing token might yet change the choice. */
Actor *choose(Processor *processor);
void note_fired(Processor *processor, const Actor *actor);
/* Refreshes all actors. The next firing does not start before the result. */
Stamp next_start_bound(Processor *processor);

/* Exits when the monitor says so. */
_Noreturn void run(Processor *processor);

#endif
