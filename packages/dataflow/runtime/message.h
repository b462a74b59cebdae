/* Time stamps, and the messages that carry them. */
#ifndef MESSAGE_H
#define MESSAGE_H

#include "features.h"
#include "fifo.h"

/* A time above a count of steps. A firing that takes no time takes a step, so that every cycle has some lookahead. */
typedef uint64_t Stamp;

#define STEP_BITS 16
#define NEVER UINT64_MAX

static inline uint64_t time_of(Stamp stamp) { return stamp >> STEP_BITS; }
static inline Stamp after(Stamp stamp, uint64_t time) { return (time_of(stamp) + time) << STEP_BITS; }
static inline Stamp end_of(Stamp start, uint64_t time) { return time == 0 ? start + 1 : after(start, time); }
static inline uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }

/*
 * To a processor: the end of an actor's firing, which is the stamp of its tokens, or a bound on its next end.
 * To the monitor: the start of a firing, or a bound on the sender's next start.
 */
typedef struct {
  uint32_t actor;
  bool is_control;
  Stamp stamp;
} Message;

enum { MESSAGE_WORDS = 3 };

static inline bool can_send(Fifo *fifo) { return fifo_can_put(fifo, MESSAGE_WORDS); }
static inline bool can_receive(Fifo *fifo) { return fifo_can_get(fifo, MESSAGE_WORDS); }

static inline void send(Fifo *fifo, uint32_t actor, bool is_control, Stamp stamp) {
  fifo_put(fifo, actor << 1 | is_control);
  fifo_put(fifo, (uint32_t)stamp);
  fifo_put(fifo, (uint32_t)(stamp >> 32));
}

static inline void receive(Fifo *fifo, Message *message) {
  uint32_t header = fifo_get(fifo);
  uint32_t low = fifo_get(fifo);
  message->actor = header >> 1;
  message->is_control = header & 1;
  message->stamp = (Stamp)fifo_get(fifo) << 32 | low;
}

#endif
