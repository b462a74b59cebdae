/* One processor of the system: its actors, its arbiter and its time. */
#ifndef PROCESSOR_H
#define PROCESSOR_H

#include "slot.h"

/* The ends of an actor's latest firings, as far as this processor has heard. Firings are counted modulo 2^32. */
typedef struct {
  /* The time of its shortest phase. */
  uint64_t time;
  /* Its last control token: no firing after those counted ends before this. */
  Stamp promise;
  /* A ring. It starts with zeros, of which the last stands for the firing that made the initial tokens. */
  Stamp *ends;
  uint32_t mask, count;
  bool is_local;
} Log;

/* The consumer's end of a channel, or the producer's end of the room in a buffer. */
typedef struct {
  uint64_t delay;
  /* The tokens that will be left over from the firing `needed`, which makes the last one for the consumer's next firing. */
  int64_t spare;
  uint32_t needed;
  Log *log;
  /* By phase. `phase` is that of the producer's firing after `needed`. */
  const uint32_t *produce, *consume;
  uint32_t phases, phase;
} Input;

typedef struct Actor {
  /* When it is ready, or while tokens are missing, the earliest that it can be. */
  Stamp stamp, last_end;
  /* The earliest that a missing token from another processor can come. */
  Stamp first_missing;

  /* `application` is the bit of its switch. */
  uint32_t id, application;
  Log *log;
  const uint64_t *times;
  uint32_t phases, repetition;
  Slot *slot;
  Input *inputs, *inputs_end;
  /* The FIFOs to the other processors that take its tokens, and then a null. */
  Fifo *const *readers;

  /* The active actors form a ring, in the order that breaks ties. */
  struct Actor *next;
  /* Its next firing's phase, and place in its iteration. */
  uint32_t phase, firing;
  bool is_ready;
  /* It lacks a token from this processor, and so cannot be the next to fire. */
  bool is_held_locally;
} Actor;

/* An actor fires `firings` times for each of the turn's `rounds`, once those have been put in lowest terms. */
typedef struct Turn {
  Actor *actor;
  uint32_t firings, rounds;

  struct Turn *next;
} Turn;

/* A round robin without skipping is a fixed order. */
typedef enum { FIRST_COME, ROUND_ROBIN_SKIPPING, FIXED_ORDER, TDMA } Arbiter;

typedef struct {
  /* No firing starts before `time`. The monitor knows that of `reported`. */
  Stamp time, reported;

  Arbiter arbiter;
  Actor *actors, *actors_end;
  Turn *turns, *turns_end;
  /* By the id of an actor, for its own and for those that send to them. */
  Log *const *logs;
  /* Ends with a null. */
  Fifo *const *sources;
  Fifo *to_monitor, *from_monitor;

  /* Where a search of its actors begins. */
  Actor *first;
  /* Its present turn, the firings and rounds of that so far, and the greatest common divisor of all active turns' rounds. */
  Turn *turn;
  uint32_t fired, rounds, round;
} Processor;

/* Leaves out the applications whose switches are off. Returns whether any actor is left. */
bool select_actors(Processor *processor, uint32_t switches);
/* Gives null if no actor is ready, or if a missing token might yet change the choice. */
Actor *choose(Processor *processor);
void note_fired(Processor *processor, const Actor *actor);
/* Refreshes all actors. The next firing does not start before the result. */
Stamp next_start_bound(Processor *processor);

/* Exits when the monitor says so. */
_Noreturn void run(Processor *processor);

#endif
