/* Point-to-point hardware FIFOs. For other hardware, this is the only file that needs to know its registers. */
#ifndef FIFO_H
#define FIFO_H

#include <stdbool.h>

#include "host.h"

typedef volatile struct {
  uint32_t data, level, others[6], depth;
} Fifo;

#define FIFO(address) ((Fifo *)(address))

static inline bool fifo_can_get(Fifo *fifo, uint32_t words) { return io_read(fifo->level) >= words; }
static inline bool fifo_is_empty(Fifo *fifo) { return io_read(fifo->level) == 0; }
static inline bool fifo_can_put(Fifo *fifo, uint32_t words) { return io_read(fifo->depth) - io_read(fifo->level) >= words; }

/* Neither waits, so ask first. A FIFO has one reader and one writer, so a yes stays true. */
static inline uint32_t fifo_get(Fifo *fifo) { return io_read(fifo->data); }
static inline void fifo_put(Fifo *fifo, uint32_t word) { io_write(fifo->data, word); }

#endif
