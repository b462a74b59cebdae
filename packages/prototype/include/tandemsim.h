/*
 * Puts a simulator of your own on the shared bus of a Tandemsim platform, for C99 and C++. It needs only POSIX and
 * tandemsim_link.h, and has no global state. SPDX-License-Identifier: MIT
 *
 *   tsim sim;
 *   uint32_t word;
 *   tsim_open(&sim, "filter");
 *   tsim_advance(&sim, 100);
 *   tsim_read(&sim, 0x40000000, &word, sizeof word);
 *   return tsim_exit(&sim, word == 42 ? 0 : 1);
 *
 * The simulator has a clock of its own, `cycles`. tsim_advance moves it on, and so does each access, by the time that
 * the bus took. Whatever it does happens at that time, in order with the platform's cores.
 *
 * Once a call has returned TSIM_ENDED or TSIM_FAILED, all later ones do, and do no harm.
 */
#ifndef TANDEMSIM_H
#define TANDEMSIM_H

#include "tandemsim_link.h"

enum {
  TSIM_OK = 0,
  TSIM_BUS_ERROR, /* Nothing at that address takes this access. The simulator may go on. */
  TSIM_ENDED,     /* The run is over, as at a limit. Call tsim_exit. */
  TSIM_FAILED     /* The link or the run has failed, and `link.error` says why. Call tsim_exit. */
};

/* The bits of `lines`. */
enum { TSIM_IRQ = 2, TSIM_FIQ = 4 };

#define TSIM_MAX_ACCESS 65536u

typedef struct tsim {
  uint64_t cycles;
  uint64_t clock_hz; /* As the platform gives it. */
  unsigned lines;    /* The interrupt lines that were high at the end of the last access, poll or sleep. */
  tsim_link link;

  /* The rest is private. */
  uint64_t update_period, reported;
  int64_t report_by_ms;
  int has_ended;
} tsim;

/*
 * Joins the run that started this process. If TANDEMSIM_LINK is HOST:PORT of a run that listens, joins that one, with
 * the token in TANDEMSIM_TOKEN. `name` is the simulator's in the platform file. Returns once the run starts.
 */
static inline int tsim_open(tsim *sim, const char *name);

/*
 * Lets cycles pass. Once an update period or half a second has gone by, it tells the backplane without waiting, so that
 * others can go on. Call it, with 0 if need be, at least once a second, or the simulator counts as dead.
 */
static inline int tsim_advance(tsim *sim, uint64_t cycles);

/* One transaction each, of up to TSIM_MAX_ACCESS bytes. A device takes an aligned byte or halfword, or words. */
static inline int tsim_read(tsim *sim, uint32_t address, void *data, size_t length);
static inline int tsim_write(tsim *sim, uint32_t address, const void *data, size_t length);
/* Exchanges `data` with what is there, and nothing comes between. */
static inline int tsim_swap(tsim *sim, uint32_t address, void *data, size_t length);

/* Brings `lines` up to date, in no simulated time. */
static inline int tsim_poll(tsim *sim);
/* Lets time pass until a line is high. */
static inline int tsim_sleep(tsim *sim);

/* Writes to the run's standard output, in order with what the cores write. */
static inline int tsim_print(tsim *sim, const char *text);

/* Leaves the run with an exit code, and releases everything. Prints any failure. Returns a status for the process. */
static inline int tsim_exit(tsim *sim, int code);

/* Implementation. Names that end in an underscore are private. */

enum {
  TSIM_START_ = 64,
  TSIM_REPLY_,
  TSIM_END_,
  TSIM_UPDATE_,
  TSIM_READ_,
  TSIM_WRITE_,
  TSIM_SWAP_,
  TSIM_POLL_,
  TSIM_SLEEP_,
  TSIM_PRINT_,
  TSIM_EXIT_
};

#define TSIM_REPORT_MS_ 500

static inline int tsim_status_(tsim *sim) {
  /* A run that ends says so and then closes the link, which a write may notice first. */
  while (sim->link.code != TSIM_LINK_OK && !sim->has_ended && tsim_link_receive(&sim->link, 0) == TSIM_LINK_OK) {
    sim->has_ended = sim->link.type == TSIM_END_;
  }
  return sim->has_ended ? TSIM_ENDED : sim->link.code == TSIM_LINK_OK ? TSIM_OK : TSIM_FAILED;
}

static inline void tsim_begin_(tsim *sim, uint16_t type) {
  tsim_link_begin(&sim->link, type, 0);
  tsim_link_put_f64(&sim->link, (double)sim->cycles);
  sim->reported = sim->cycles;
}

static inline int tsim_send_(tsim *sim) {
  tsim_link_end(&sim->link);
  tsim_link_flush(&sim->link);
  return tsim_status_(sim);
}

static inline int tsim_expect_(tsim *sim, uint16_t type) {
  if (tsim_status_(sim) != TSIM_OK || tsim_link_receive(&sim->link, TSIM_LINK_FOREVER) != TSIM_LINK_OK) {
    return tsim_status_(sim);
  }
  if (sim->link.type == TSIM_END_) sim->has_ended = 1;
  else if (sim->link.type != type) tsim_link_drop_(&sim->link, TSIM_LINK_MALFORMED, "sent a message out of place");
  return tsim_status_(sim);
}

/* Sends the open frame, and takes its reply. */
static inline int tsim_ask_(tsim *sim, void *data, size_t length) {
  const uint8_t *bytes;
  size_t received;
  uint32_t status;
  int code;
  tsim_link_end(&sim->link);
  if ((code = tsim_expect_(sim, TSIM_REPLY_)) != TSIM_OK) return code;
  sim->cycles = sim->reported = (uint64_t)tsim_link_get_f64(&sim->link);
  status = tsim_link_get_u32(&sim->link);
  bytes = tsim_link_get_bytes(&sim->link, &received);
  sim->lines = status & (TSIM_IRQ | TSIM_FIQ);
  if (status & 1) return TSIM_BUS_ERROR;
  if (received != length) tsim_link_drop_(&sim->link, TSIM_LINK_MALFORMED, "sent a reply of the wrong length");
  else if (length > 0) memcpy(data, bytes, length);
  return tsim_status_(sim);
}

static inline int tsim_access_(tsim *sim, uint16_t type, uint32_t address, const void *out, void *in, size_t length) {
  if (length == 0 || length > TSIM_MAX_ACCESS) return TSIM_BUS_ERROR;
  tsim_begin_(sim, type);
  tsim_link_put_u32(&sim->link, address);
  if (type == TSIM_READ_) tsim_link_put_u32(&sim->link, (uint32_t)length);
  else tsim_link_put_bytes(&sim->link, out, length);
  return tsim_ask_(sim, in, type == TSIM_WRITE_ ? 0 : length);
}

static inline int tsim_open(tsim *sim, const char *name) {
  tsim_link_options options = {"tandemsim", 1, NULL, NULL, 0};
  int code;
  memset(sim, 0, sizeof *sim);
  options.name = name;
  tsim_link_open_env(&sim->link, &options);
  strcpy(sim->link.peer, "the run");
  if ((code = tsim_expect_(sim, TSIM_START_)) != TSIM_OK) return code;
  sim->clock_hz = (uint64_t)tsim_link_get_f64(&sim->link);
  sim->update_period = (uint64_t)tsim_link_get_f64(&sim->link);
  sim->report_by_ms = tsim_link_now_() + TSIM_REPORT_MS_;
  return tsim_status_(sim);
}

static inline int tsim_advance(tsim *sim, uint64_t cycles) {
  int64_t now_ms = tsim_link_now_();
  int is_due;
  sim->cycles += cycles;
  is_due = sim->update_period > 0 && sim->cycles - sim->reported >= sim->update_period;
  /* Whatever the period, a run must learn in the end that this has passed a limit, or the time of another's failure. */
  if (is_due || (sim->cycles > sim->reported && now_ms >= sim->report_by_ms)) {
    sim->report_by_ms = now_ms + TSIM_REPORT_MS_;
    tsim_begin_(sim, TSIM_UPDATE_);
    return tsim_send_(sim);
  }
  tsim_link_keep_alive(&sim->link);
  return tsim_status_(sim);
}

static inline int tsim_read(tsim *sim, uint32_t address, void *data, size_t length) {
  return tsim_access_(sim, TSIM_READ_, address, NULL, data, length);
}

static inline int tsim_write(tsim *sim, uint32_t address, const void *data, size_t length) {
  return tsim_access_(sim, TSIM_WRITE_, address, data, NULL, length);
}

static inline int tsim_swap(tsim *sim, uint32_t address, void *data, size_t length) {
  return tsim_access_(sim, TSIM_SWAP_, address, data, data, length);
}

static inline int tsim_poll(tsim *sim) {
  tsim_begin_(sim, TSIM_POLL_);
  return tsim_ask_(sim, NULL, 0);
}

static inline int tsim_sleep(tsim *sim) {
  tsim_begin_(sim, TSIM_SLEEP_);
  return tsim_ask_(sim, NULL, 0);
}

static inline int tsim_print(tsim *sim, const char *text) {
  size_t left = strlen(text);
  while (left > 0) {
    size_t length = left < TSIM_MAX_ACCESS ? left : TSIM_MAX_ACCESS;
    tsim_begin_(sim, TSIM_PRINT_);
    tsim_link_put_bytes(&sim->link, text, length);
    tsim_send_(sim);
    text += length;
    left -= length;
  }
  return tsim_status_(sim);
}

static inline int tsim_exit(tsim *sim, int code) {
  int status;
  tsim_begin_(sim, TSIM_EXIT_);
  tsim_link_put_u32(&sim->link, (uint32_t)code);
  tsim_link_end(&sim->link);
  /* The run may be far behind, and must have taken all that was sent before the link goes. */
  status = tsim_expect_(sim, TSIM_END_);
  if (status == TSIM_FAILED) fprintf(stderr, "%s\n", sim->link.error);
  tsim_link_close(&sim->link);
  return status == TSIM_FAILED ? EXIT_FAILURE : EXIT_SUCCESS;
}

#endif
