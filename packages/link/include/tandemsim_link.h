/*
 * A client of the Tandemsim link protocol, for C99 and C++. It needs only POSIX and has no global state.
 * The README of @tandemsim/link gives the wire format. SPDX-License-Identifier: MIT
 *
 *   tsim_link link;
 *   tsim_link_options options = {"adder", 1, "my simulator", NULL, 0};
 *   tsim_link_open_env(&link, &options);
 *   while (tsim_link_receive(&link, TSIM_LINK_FOREVER) == TSIM_LINK_OK) {
 *     uint32_t value = tsim_link_get_u32(&link);
 *     tsim_link_begin(&link, 17, 0);
 *     tsim_link_put_u32(&link, value + 1);
 *     tsim_link_end(&link);
 *   }
 *   if (link.code != TSIM_LINK_CLOSED) fprintf(stderr, "%s\n", link.error);
 *   tsim_link_close(&link);
 *
 * A failure stays in `code` and `error`, and later calls do no harm, so one check a frame is enough. Every link that
 * was given to an open function must be closed, whatever that returned. One thread at a time may use a link.
 */
#ifndef TANDEMSIM_LINK_H
#define TANDEMSIM_LINK_H

#if defined(__STRICT_ANSI__) && !defined(_POSIX_C_SOURCE) && !defined(_XOPEN_SOURCE) && !defined(__APPLE__)
#define _POSIX_C_SOURCE 200809L
#endif

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#ifndef AI_NUMERICSERV
#error "In strict C, include tandemsim_link.h before any system header, or compile with -D_POSIX_C_SOURCE=200809L"
#endif

#define TSIM_LINK_MAX_PAYLOAD 1048576u
#define TSIM_LINK_FOREVER (-1)

enum {
  TSIM_LINK_OK = 0,
  TSIM_LINK_TIMEOUT, /* No frame came in the time given to tsim_link_receive. The link is still good. */
  TSIM_LINK_MALFORMED,
  TSIM_LINK_OVERSIZED,
  TSIM_LINK_VERSION,
  TSIM_LINK_TOKEN,
  TSIM_LINK_CLOSED,
  TSIM_LINK_SILENT,
  TSIM_LINK_CONNECT,
  TSIM_LINK_PEER, /* The peer gave up, and said why. */
  TSIM_LINK_USAGE /* This side built a frame wrongly. */
};

typedef struct tsim_link_options {
  const char *protocol; /* The application's protocol: its name */
  uint32_t version;     /* and its version. */
  const char *name;     /* What this side calls itself, or NULL. */
  const char *token;    /* Or NULL. */
  int timeout_ms;       /* Silence that fails the link, or TSIM_LINK_FOREVER. 0 is 5000, or forever for a parent. */
} tsim_link_options;

typedef struct tsim_link {
  int code;            /* TSIM_LINK_OK, or why the link has failed. */
  char error[2400];    /* The same for a user, naming the peer and the cause. */
  char peer[128];      /* What `error` calls the other side. It may be changed. */
  char peer_name[256]; /* What the other side calls itself. */
  uint16_t type;       /* Of the frame that was last received. */
  uint16_t channel;

  /* The rest is private. */
  int fd, timeout_ms, is_greeted, is_frame_open, has_last_words, has_sent, has_heard;
  int64_t stepped_at, sent_at, silence_ms;
  /* Whole frames lie from out_start to out_queued, and the open one from there to out_end. */
  uint8_t *out;
  size_t out_start, out_queued, out_end;
  /* The current frame's unread part ends at in_start, whole frames at in_scanned, and part of one at in_end. */
  uint8_t *in;
  size_t in_position, in_start, in_scanned, in_end, frames;
} tsim_link;

/* Opens the link to the parent, from TANDEMSIM_LINK and TANDEMSIM_TOKEN. */
static inline int tsim_link_open_env(tsim_link *link, const tsim_link_options *options);
/* Opens a link over a connected stream socket, which then belongs to the link. */
static inline int tsim_link_open_fd(tsim_link *link, int fd, const tsim_link_options *options);
/* Calls "PORT", "HOST:PORT" or "[IPV6]:PORT". */
static inline int tsim_link_connect(tsim_link *link, const char *address, const tsim_link_options *options);

/* Starts a frame. Types below 16 are the link's own. */
static inline void tsim_link_begin(tsim_link *link, uint16_t type, uint16_t channel);
static inline void tsim_link_put_u8(tsim_link *link, uint8_t value);
static inline void tsim_link_put_u32(tsim_link *link, uint32_t value);
static inline void tsim_link_put_f64(tsim_link *link, double value);
static inline void tsim_link_put_bytes(tsim_link *link, const void *bytes, size_t length);
static inline void tsim_link_put_text(tsim_link *link, const char *text);
/* Queues the frame, and flushes if 64 KiB are queued. */
static inline int tsim_link_end(tsim_link *link);
/* Sends what is queued. It blocks while the peer holds back, which is this side's back-pressure. */
static inline int tsim_link_flush(tsim_link *link);

/*
 * Makes the next frame the current one. If none has arrived, it sends what is queued and waits for up to `wait_ms`,
 * with heartbeats. A failure is returned only after the frames that came before it.
 */
static inline int tsim_link_receive(tsim_link *link, int wait_ms);
static inline size_t tsim_link_remaining(const tsim_link *link);
/* Past the end of the frame these give zero, and fail the link as TSIM_LINK_MALFORMED. */
static inline uint8_t tsim_link_get_u8(tsim_link *link);
static inline uint32_t tsim_link_get_u32(tsim_link *link);
static inline double tsim_link_get_f64(tsim_link *link);
/* Also reads a text, which has no terminator. The bytes are valid until the next tsim_link_receive. */
static inline const uint8_t *tsim_link_get_bytes(tsim_link *link, size_t *length);

/* Call at least once a second in a long computation. It never blocks, and mostly just reads the clock. */
static inline int tsim_link_keep_alive(tsim_link *link);
/* Tells the peer why this side gives up, and closes. */
static inline void tsim_link_fail(tsim_link *link, const char *message);
/* Flushes, says goodbye and releases everything, in 2 s at most. It may be called again, and keeps `error`. */
static inline void tsim_link_close(tsim_link *link);

/* Implementation. Names that end in an underscore are private. */

enum { TSIM_LINK_HELLO_, TSIM_LINK_WELCOME_, TSIM_LINK_HEARTBEAT_, TSIM_LINK_ERROR_, TSIM_LINK_GOODBYE_ };
enum { TSIM_LINK_BY_PEER_, TSIM_LINK_BY_VERSION_, TSIM_LINK_BY_TOKEN_, TSIM_LINK_BY_FAULT_ };

#define TSIM_LINK_MAGIC_ 0x4b4c5354u
#define TSIM_LINK_WIRE_VERSION_ 1u
#define TSIM_LINK_HEADER_ 8u
#define TSIM_LINK_FIRST_TYPE_ 16u
#define TSIM_LINK_MAX_HANDSHAKE_ 1024u
#define TSIM_LINK_MAX_ERROR_ 2000u
#define TSIM_LINK_BATCH_ 65536u
/* A batch that is not quite full, the largest frame, and room for a heartbeat and last words. */
#define TSIM_LINK_OUT_SIZE_ (TSIM_LINK_BATCH_ + TSIM_LINK_MAX_PAYLOAD + 4096u)
#define TSIM_LINK_IN_SIZE_ (2u * (TSIM_LINK_HEADER_ + TSIM_LINK_MAX_PAYLOAD))
#define TSIM_LINK_DEFAULT_TIMEOUT_MS_ 5000
#define TSIM_LINK_HEARTBEAT_MS_ 1000
#define TSIM_LINK_TICK_MS_ 250
#define TSIM_LINK_GRACE_MS_ 2000

#ifdef MSG_NOSIGNAL
#define TSIM_LINK_SEND_FLAGS_ MSG_NOSIGNAL
#else
#define TSIM_LINK_SEND_FLAGS_ 0
#endif

static inline int64_t tsim_link_now_(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static inline uint32_t tsim_link_load_(const uint8_t *at) {
  return (uint32_t)at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static inline void tsim_link_store_(uint8_t *at, uint32_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
  at[2] = (uint8_t)(value >> 16);
  at[3] = (uint8_t)(value >> 24);
}

static inline int tsim_link_would_block_(void) { return errno == EAGAIN || errno == EWOULDBLOCK || errno == EINTR; }

/* Copies a peer's text as one line without control characters, which in UTF-8 include C2 80 to C2 9F. */
static inline void tsim_link_printable_(char *target, size_t size, const uint8_t *text, size_t length) {
  size_t i, used = 0;
  for (i = 0; i < length && used + 1 < size; i++) {
    uint8_t byte = text[i];
    if (byte == '\n' || byte == '\t') target[used++] = ' ';
    else if (byte >= 0x80 && byte <= 0x9f && used > 0 && (uint8_t)target[used - 1] == 0xc2) used--;
    else if (byte >= 0x20 && byte != 0x7f) target[used++] = (char)byte;
  }
  target[used] = '\0';
}

/* Failures */

static inline int tsim_link_report_(tsim_link *link, int code, const char *format, ...) {
  va_list arguments;
  if (link->code != TSIM_LINK_OK) return link->code;
  va_start(arguments, format);
  vsnprintf(link->error, sizeof link->error, format, arguments);
  va_end(arguments);
  return link->code = code;
}

/* Queues the frame that tsim_link_close sends last: an error, or a goodbye if there is no text. */
static inline void tsim_link_last_words_(tsim_link *link, int reason, const char *text) {
  uint8_t *at;
  size_t length = 0;
  if (link->code != TSIM_LINK_OK) return;
  at = link->out + link->out_queued;
  if (text) {
    while (length < TSIM_LINK_MAX_ERROR_ && text[length]) length++;
    at[TSIM_LINK_HEADER_] = (uint8_t)reason;
    tsim_link_store_(at + TSIM_LINK_HEADER_ + 1, (uint32_t)length);
    memcpy(at + TSIM_LINK_HEADER_ + 5, text, length);
    length += 5;
  }
  tsim_link_store_(at, (uint32_t)length);
  tsim_link_store_(at + 4, text ? TSIM_LINK_ERROR_ : TSIM_LINK_GOODBYE_);
  link->out_end = link->out_queued += TSIM_LINK_HEADER_ + length;
  link->is_frame_open = 0;
  link->has_last_words = 1;
}

/* Fails the link because of what the peer did. The cause is the rest of a sentence that starts with its name. */
static inline void tsim_link_drop_(tsim_link *link, int code, const char *format, ...) {
  char cause[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  tsim_link_last_words_(link, code == TSIM_LINK_VERSION ? TSIM_LINK_BY_VERSION_ : TSIM_LINK_BY_FAULT_, cause);
  tsim_link_report_(link, code, "%s %s", link->peer, cause);
}

static inline void tsim_link_misuse_(tsim_link *link, int code, const char *message) {
  tsim_link_last_words_(link, TSIM_LINK_BY_PEER_, message);
  tsim_link_report_(link, code, "%s", message);
}

static inline void tsim_link_hang_up_(tsim_link *link) {
  tsim_link_report_(link, TSIM_LINK_CLOSED, "%s went away without a goodbye", link->peer);
}

/* Input */

static inline void tsim_link_read_error_(tsim_link *link, const uint8_t *payload, uint32_t length) {
  char text[TSIM_LINK_MAX_ERROR_ + 1];
  int code = TSIM_LINK_CLOSED;
  if (length < 5 || tsim_link_load_(payload + 1) > length - 5) {
    tsim_link_drop_(link, TSIM_LINK_MALFORMED, "sent a frame of type %d that is too short", TSIM_LINK_ERROR_);
    return;
  }
  tsim_link_printable_(text, sizeof text, payload + 5, tsim_link_load_(payload + 1));
  if (payload[0] == TSIM_LINK_BY_VERSION_) code = TSIM_LINK_VERSION;
  if (payload[0] == TSIM_LINK_BY_TOKEN_) code = TSIM_LINK_TOKEN;
  if (payload[0] == TSIM_LINK_BY_PEER_) {
    tsim_link_report_(link, TSIM_LINK_PEER, "%s failed: %s", link->peer, text);
  } else {
    const char *verb = link->is_greeted ? "dropped" : "refused";
    tsim_link_report_(link, code, "%s %s the link: this side %s", link->peer, verb, text);
  }
}

static inline int tsim_link_admit_(tsim_link *link, unsigned type, unsigned long length) {
  unsigned long limit = link->is_greeted ? TSIM_LINK_MAX_PAYLOAD : TSIM_LINK_MAX_HANDSHAKE_;
  int is_reserved = type < TSIM_LINK_FIRST_TYPE_ && (type < TSIM_LINK_HEARTBEAT_ || type > TSIM_LINK_GOODBYE_);
  if (!link->is_greeted && type != TSIM_LINK_WELCOME_ && type != TSIM_LINK_ERROR_) {
    tsim_link_drop_(link, TSIM_LINK_MALFORMED, "does not speak the Tandemsim link protocol");
  } else if (length > limit) {
    tsim_link_drop_(link, TSIM_LINK_OVERSIZED, "sent a frame of %lu bytes, where the limit is %lu", length, limit);
  } else if (link->is_greeted && is_reserved) {
    tsim_link_drop_(link, TSIM_LINK_MALFORMED, "sent a frame of the reserved type %u", type);
  }
  return link->code == TSIM_LINK_OK;
}

/* Acts on the link's own frames, and counts the others. The welcome is left for the handshake to receive. */
static inline void tsim_link_scan_(tsim_link *link) {
  while (link->in_end - link->in_scanned >= TSIM_LINK_HEADER_) {
    const uint8_t *header = link->in + link->in_scanned;
    uint32_t length = tsim_link_load_(header);
    unsigned type = tsim_link_load_(header + 4) & 0xffffu;
    if (!tsim_link_admit_(link, type, length)) return;
    if (link->in_end - link->in_scanned - TSIM_LINK_HEADER_ < length) return;
    link->in_scanned += TSIM_LINK_HEADER_ + length;
    if (type == TSIM_LINK_WELCOME_) link->is_greeted = 1;
    if (type == TSIM_LINK_ERROR_) tsim_link_read_error_(link, header + TSIM_LINK_HEADER_, length);
    else if (type == TSIM_LINK_GOODBYE_) tsim_link_report_(link, TSIM_LINK_CLOSED, "%s closed the link", link->peer);
    else if (type != TSIM_LINK_HEARTBEAT_) link->frames++;
  }
}

/* Only appends, so the current frame stays where it is. Returns whether anything came. */
static inline int tsim_link_read_some_(tsim_link *link) {
  ssize_t count;
  if (link->code != TSIM_LINK_OK || link->in_end == TSIM_LINK_IN_SIZE_) return 0;
  count = recv(link->fd, link->in + link->in_end, TSIM_LINK_IN_SIZE_ - link->in_end, 0);
  if (count <= 0) {
    if (count == 0 || !tsim_link_would_block_()) tsim_link_hang_up_(link);
    return 0;
  }
  link->in_end += (size_t)count;
  tsim_link_scan_(link);
  link->has_heard = link->is_greeted;
  return 1;
}

/* Output */

/* Returns 0 if the peer takes nothing any more. */
static inline int tsim_link_write_some_(tsim_link *link) {
  ssize_t count;
  if (link->out_start == link->out_queued) return 1;
  count = send(link->fd, link->out + link->out_start, link->out_queued - link->out_start, TSIM_LINK_SEND_FLAGS_);
  if (count < 0) return tsim_link_would_block_();
  link->has_sent = 1;
  link->out_start += (size_t)count;
  if (link->out_start == link->out_queued) {
    memmove(link->out, link->out + link->out_queued, link->out_end - link->out_queued);
    link->out_end -= link->out_queued;
    link->out_start = link->out_queued = 0;
  }
  return 1;
}

static inline void tsim_link_send_(tsim_link *link) {
  if (link->code != TSIM_LINK_OK || tsim_link_write_some_(link)) return;
  /* The peer may have said why it left. */
  while (tsim_link_read_some_(link)) continue;
  tsim_link_hang_up_(link);
}

/* Goes ahead of an open frame. Anything still queued will do as a sign of life, so heartbeats never pile up. */
static inline void tsim_link_heartbeat_(tsim_link *link) {
  if (link->code != TSIM_LINK_OK || link->out_queued > 0) return;
  memmove(link->out + TSIM_LINK_HEADER_, link->out, link->out_end);
  tsim_link_store_(link->out, 0);
  tsim_link_store_(link->out + 4, TSIM_LINK_HEARTBEAT_);
  link->out_queued = TSIM_LINK_HEADER_;
  link->out_end += TSIM_LINK_HEADER_;
  tsim_link_send_(link);
}

/* Waiting */

/* A peer that was given the same short timeout needs heartbeats more often. */
static inline int tsim_link_heartbeat_ms_(const tsim_link *link) {
  int is_short = link->timeout_ms > 0 && link->timeout_ms < 4 * TSIM_LINK_HEARTBEAT_MS_;
  return is_short ? link->timeout_ms / 4 + 1 : TSIM_LINK_HEARTBEAT_MS_;
}

static inline int tsim_link_tick_ms_(const tsim_link *link) {
  int heartbeat = tsim_link_heartbeat_ms_(link);
  return heartbeat < 2 * TSIM_LINK_TICK_MS_ ? heartbeat / 2 + 1 : TSIM_LINK_TICK_MS_;
}

/* Waits for the socket for a tick at most, moves what it can each way, and keeps the link alive. */
static inline void tsim_link_step_(tsim_link *link, int64_t wait_ms) {
  struct pollfd watch;
  int tick = tsim_link_tick_ms_(link), is_reading = link->in_end < TSIM_LINK_IN_SIZE_;
  int64_t now, listened;
  watch.fd = link->fd;
  watch.events = (short)((is_reading ? POLLIN : 0) | (link->out_queued > 0 ? POLLOUT : 0));
  watch.revents = 0;
  poll(&watch, 1, wait_ms < 0 || wait_ms > tick ? tick : (int)wait_ms);
  if (watch.revents & ~POLLOUT) tsim_link_read_some_(link);
  if (watch.revents & ~POLLIN) tsim_link_send_(link);

  /* A stall of this process counts as two ticks at most, and is not blamed on the peer. */
  now = tsim_link_now_();
  listened = now - link->stepped_at < 2 * tick ? now - link->stepped_at : 2 * tick;
  link->silence_ms = link->has_heard || !is_reading ? 0 : link->silence_ms + listened;
  if (link->timeout_ms > 0 && link->silence_ms >= link->timeout_ms) {
    tsim_link_drop_(link, TSIM_LINK_SILENT, "was silent for %g s", link->timeout_ms / 1000.0);
  }
  /* A send since the last step may have been as early as that step. */
  if (link->has_sent) link->sent_at = link->stepped_at;
  if (link->is_greeted && now - link->sent_at >= tsim_link_heartbeat_ms_(link)) {
    tsim_link_heartbeat_(link);
    link->sent_at = now;
  }
  link->stepped_at = now;
  link->has_sent = link->has_heard = 0;
}

static inline int tsim_link_keep_alive(tsim_link *link) {
  if (link->code == TSIM_LINK_OK && tsim_link_now_() - link->stepped_at >= tsim_link_tick_ms_(link)) {
    tsim_link_step_(link, 0);
  }
  return link->code;
}

static inline int tsim_link_flush(tsim_link *link) {
  tsim_link_send_(link);
  while (link->code == TSIM_LINK_OK && link->out_queued > 0) tsim_link_step_(link, TSIM_LINK_FOREVER);
  return link->code;
}

/* Writing frames */

static inline uint8_t *tsim_link_extend_(tsim_link *link, size_t count) {
  if (link->code != TSIM_LINK_OK) return NULL;
  if (!link->is_frame_open) {
    tsim_link_misuse_(link, TSIM_LINK_USAGE, "no frame is open: call tsim_link_begin first");
    return NULL;
  }
  if (count > TSIM_LINK_HEADER_ + TSIM_LINK_MAX_PAYLOAD - (link->out_end - link->out_queued)) {
    tsim_link_misuse_(link, TSIM_LINK_OVERSIZED, "a frame carries at most 1048576 bytes");
    return NULL;
  }
  link->out_end += count;
  return link->out + link->out_end - count;
}

static inline void tsim_link_begin_(tsim_link *link, uint16_t type, uint16_t channel) {
  if (link->code != TSIM_LINK_OK) return;
  tsim_link_store_(link->out + link->out_queued + 4, (uint32_t)type | (uint32_t)channel << 16);
  link->out_end = link->out_queued + TSIM_LINK_HEADER_;
  link->is_frame_open = 1;
}

static inline void tsim_link_begin(tsim_link *link, uint16_t type, uint16_t channel) {
  if (type < TSIM_LINK_FIRST_TYPE_) tsim_link_misuse_(link, TSIM_LINK_USAGE, "frame types below 16 are reserved");
  tsim_link_begin_(link, type, channel);
}

static inline void tsim_link_put_u8(tsim_link *link, uint8_t value) {
  uint8_t *at = tsim_link_extend_(link, 1);
  if (at) *at = value;
}

static inline void tsim_link_put_u32(tsim_link *link, uint32_t value) {
  uint8_t *at = tsim_link_extend_(link, 4);
  if (at) tsim_link_store_(at, value);
}

static inline void tsim_link_put_f64(tsim_link *link, double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  tsim_link_put_u32(link, (uint32_t)bits);
  tsim_link_put_u32(link, (uint32_t)(bits >> 32));
}

static inline void tsim_link_put_bytes(tsim_link *link, const void *bytes, size_t length) {
  uint8_t *at;
  tsim_link_put_u32(link, (uint32_t)length);
  at = tsim_link_extend_(link, length);
  if (at && length > 0) memcpy(at, bytes, length);
}

static inline void tsim_link_put_text(tsim_link *link, const char *text) {
  const char *bytes = text ? text : "";
  tsim_link_put_bytes(link, bytes, strlen(bytes));
}

static inline int tsim_link_end(tsim_link *link) {
  if (!tsim_link_extend_(link, 0)) return link->code;
  tsim_link_store_(link->out + link->out_queued, (uint32_t)(link->out_end - link->out_queued - TSIM_LINK_HEADER_));
  link->out_queued = link->out_end;
  link->is_frame_open = 0;
  return link->out_queued >= TSIM_LINK_BATCH_ ? tsim_link_flush(link) : TSIM_LINK_OK;
}

/* Reading frames */

static inline int tsim_link_await_frame_(tsim_link *link, int wait_ms) {
  int64_t left = wait_ms, deadline = wait_ms > 0 ? tsim_link_now_() + wait_ms : 0;
  tsim_link_send_(link);
  while (link->frames == 0) {
    if (link->code != TSIM_LINK_OK) return link->code;
    if (wait_ms >= 0 && left < 0) return TSIM_LINK_TIMEOUT;
    if (link->in_scanned > 0) memmove(link->in, link->in + link->in_scanned, link->in_end - link->in_scanned);
    link->in_end -= link->in_scanned;
    link->in_position = link->in_start = link->in_scanned = 0;
    tsim_link_step_(link, left);
    if (wait_ms >= 0) left = deadline > link->stepped_at ? deadline - link->stepped_at : -1;
  }
  return TSIM_LINK_OK;
}

static inline int tsim_link_receive(tsim_link *link, int wait_ms) {
  link->in_position = link->in_start;
  if (link->frames > 0) {
    /* Working through a backlog can take longer than the peer's timeout. */
    tsim_link_keep_alive(link);
  } else {
    int code = tsim_link_await_frame_(link, wait_ms);
    if (code != TSIM_LINK_OK) return code;
  }
  do {
    const uint8_t *header = link->in + link->in_start;
    link->type = (uint16_t)tsim_link_load_(header + 4);
    link->channel = (uint16_t)(tsim_link_load_(header + 4) >> 16);
    link->in_position = link->in_start + TSIM_LINK_HEADER_;
    link->in_start = link->in_position + tsim_link_load_(header);
  } while (link->type == TSIM_LINK_HEARTBEAT_);
  link->frames--;
  return TSIM_LINK_OK;
}

static inline size_t tsim_link_remaining(const tsim_link *link) { return link->in_start - link->in_position; }

static inline const uint8_t *tsim_link_take_(tsim_link *link, size_t count) {
  if (!link->in) return NULL;
  if (count > tsim_link_remaining(link)) {
    /* This comes earlier in the stream than a goodbye that has already been seen. */
    if (link->code == TSIM_LINK_CLOSED) link->code = TSIM_LINK_OK;
    tsim_link_drop_(link, TSIM_LINK_MALFORMED, "sent a frame of type %u that is too short", (unsigned)link->type);
    link->in_position = link->in_start;
    link->frames = 0;
    return NULL;
  }
  link->in_position += count;
  return link->in + link->in_position - count;
}

static inline uint8_t tsim_link_get_u8(tsim_link *link) {
  const uint8_t *at = tsim_link_take_(link, 1);
  return at ? *at : 0;
}

static inline uint32_t tsim_link_get_u32(tsim_link *link) {
  const uint8_t *at = tsim_link_take_(link, 4);
  return at ? tsim_link_load_(at) : 0;
}

static inline double tsim_link_get_f64(tsim_link *link) {
  const uint8_t *at = tsim_link_take_(link, 8);
  uint64_t bits = at ? tsim_link_load_(at) | (uint64_t)tsim_link_load_(at + 4) << 32 : 0;
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static inline const uint8_t *tsim_link_get_bytes(tsim_link *link, size_t *length) {
  size_t count = tsim_link_get_u32(link);
  const uint8_t *at = tsim_link_take_(link, count);
  *length = at ? count : 0;
  return at ? at : (const uint8_t *)"";
}

/* Opening */

static inline void tsim_link_init_(tsim_link *link, const char *peer, const tsim_link_options *options) {
  memset(link, 0, sizeof *link);
  link->fd = -1;
  link->timeout_ms = options->timeout_ms == 0 ? TSIM_LINK_DEFAULT_TIMEOUT_MS_ : options->timeout_ms;
  snprintf(link->peer, sizeof link->peer, "%.127s", peer);
}

static inline int tsim_link_unreachable_(tsim_link *link, const char *cause) {
  return tsim_link_report_(link, TSIM_LINK_CONNECT, "cannot connect to %s: %s", link->peer, cause);
}

static inline int tsim_link_configure_(int fd) {
  int on = 1, flags = fcntl(fd, F_GETFL);
  /* This fails, harmlessly, on a socket that is not TCP. */
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
#ifdef SO_NOSIGPIPE
  setsockopt(fd, SOL_SOCKET, SO_NOSIGPIPE, &on, sizeof on);
#endif
  return flags >= 0 && fcntl(fd, F_SETFL, flags | O_NONBLOCK) == 0 && fcntl(fd, F_SETFD, FD_CLOEXEC) == 0;
}

static inline void tsim_link_read_welcome_(tsim_link *link, const tsim_link_options *options) {
  char name[81];
  size_t length;
  const uint8_t *text;
  unsigned long version;
  if (tsim_link_get_u32(link) != TSIM_LINK_MAGIC_) {
    tsim_link_drop_(link, TSIM_LINK_MALFORMED, "does not speak the Tandemsim link protocol");
  }
  version = tsim_link_get_u32(link);
  if (version != TSIM_LINK_WIRE_VERSION_) {
    tsim_link_drop_(link, TSIM_LINK_VERSION, "speaks version %lu of the link protocol, not %u", version,
                    TSIM_LINK_WIRE_VERSION_);
  }
  text = tsim_link_get_bytes(link, &length);
  version = tsim_link_get_u32(link);
  if (version != options->version || length != strlen(options->protocol) || memcmp(text, options->protocol, length)) {
    tsim_link_printable_(name, sizeof name, text, length);
    tsim_link_drop_(link, TSIM_LINK_VERSION, "speaks \"%s\" version %lu, not \"%s\" version %lu", name, version,
                    options->protocol, (unsigned long)options->version);
  }
  tsim_link_get_bytes(link, &length);
  text = tsim_link_get_bytes(link, &length);
  tsim_link_printable_(link->peer_name, sizeof link->peer_name, text, length);
}

static inline int tsim_link_shake_hands_(tsim_link *link, const tsim_link_options *options) {
  int later_code;
  link->out = (uint8_t *)malloc(TSIM_LINK_OUT_SIZE_);
  link->in = (uint8_t *)malloc(TSIM_LINK_IN_SIZE_);
  if (!link->out || !link->in) return tsim_link_unreachable_(link, "out of memory");
  link->stepped_at = link->sent_at = tsim_link_now_();
  tsim_link_begin_(link, TSIM_LINK_HELLO_, 0);
  tsim_link_put_u32(link, TSIM_LINK_MAGIC_);
  tsim_link_put_u32(link, TSIM_LINK_WIRE_VERSION_);
  tsim_link_put_text(link, options->protocol);
  tsim_link_put_u32(link, options->version);
  tsim_link_put_text(link, options->token);
  tsim_link_put_text(link, options->name);
  tsim_link_end(link);
  if (tsim_link_receive(link, TSIM_LINK_FOREVER) != TSIM_LINK_OK) return link->code;

  /* A failure that came in behind a good welcome waits its turn after the frames before it. */
  later_code = link->code;
  link->code = TSIM_LINK_OK;
  tsim_link_read_welcome_(link, options);
  if (link->code != TSIM_LINK_OK) {
    link->frames = 0;
    return link->code;
  }
  link->code = later_code;
  return TSIM_LINK_OK;
}

static inline int tsim_link_adopt_(tsim_link *link, int fd, const tsim_link_options *options) {
  int type = 0;
  socklen_t size = sizeof type;
  if (getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size) != 0 || type != SOCK_STREAM || !tsim_link_configure_(fd)) {
    return tsim_link_report_(link, TSIM_LINK_CONNECT, "cannot connect to %s: file descriptor %d is not a socket",
                             link->peer, fd);
  }
  link->fd = fd;
  return tsim_link_shake_hands_(link, options);
}

/* Returns 0, or the errno that says why not. */
static inline int tsim_link_reach_(int fd, const struct addrinfo *target, int timeout_ms) {
  struct pollfd watch;
  int ready, cause = 0;
  socklen_t size = sizeof cause;
  int64_t deadline = tsim_link_now_() + timeout_ms;
  if (fd < 0 || !tsim_link_configure_(fd)) return errno;
  if (connect(fd, target->ai_addr, target->ai_addrlen) == 0) return 0;
  if (errno != EINPROGRESS && errno != EINTR) return errno;
  watch.fd = fd;
  watch.events = POLLOUT;
  while ((ready = poll(&watch, 1, TSIM_LINK_TICK_MS_)) <= 0) {
    if (ready < 0 && errno != EINTR) return errno;
    if (timeout_ms > 0 && tsim_link_now_() >= deadline) return ETIMEDOUT;
  }
  return getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size) == 0 ? cause : errno;
}

/* Returns the number that is the whole text, or -1. */
static inline long tsim_link_number_(const char *text) {
  size_t digits = strspn(text, "0123456789");
  return digits == 0 || digits > 5 || text[digits] ? -1 : atol(text);
}

static inline int tsim_link_dial_(tsim_link *link, const char *address, const tsim_link_options *options) {
  char host[256] = "127.0.0.1";
  const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
  size_t length = colon ? (size_t)(colon - address) : 0;
  size_t bracket = length > 2 && address[0] == '[' && address[length - 1] == ']';
  struct addrinfo hints, *targets, *target;
  int cause;
  if (tsim_link_number_(port) < 0 || tsim_link_number_(port) > 65535 || length >= sizeof host || colon == address) {
    return tsim_link_unreachable_(link, "an address is PORT, HOST:PORT or [IPV6]:PORT");
  }
  if (colon) snprintf(host, sizeof host, "%.*s", (int)(length - 2 * bracket), address + bracket);
  memset(&hints, 0, sizeof hints);
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = AI_NUMERICSERV;
  cause = getaddrinfo(host, port, &hints, &targets);
  if (cause != 0) return tsim_link_unreachable_(link, gai_strerror(cause));
  for (target = targets; target && link->fd < 0; target = target->ai_next) {
    int fd = socket(target->ai_family, target->ai_socktype, target->ai_protocol);
    cause = tsim_link_reach_(fd, target, link->timeout_ms);
    if (cause == 0) link->fd = fd;
    else if (fd >= 0) close(fd);
  }
  freeaddrinfo(targets);
  return link->fd < 0 ? tsim_link_unreachable_(link, strerror(cause)) : tsim_link_shake_hands_(link, options);
}

static inline int tsim_link_open_fd(tsim_link *link, int fd, const tsim_link_options *options) {
  tsim_link_init_(link, "the peer", options);
  return tsim_link_adopt_(link, fd, options);
}

static inline int tsim_link_connect(tsim_link *link, const char *address, const tsim_link_options *options) {
  tsim_link_init_(link, address, options);
  return tsim_link_dial_(link, address, options);
}

static inline int tsim_link_open_env(tsim_link *link, const tsim_link_options *options) {
  const char *address = getenv("TANDEMSIM_LINK"), *token = getenv("TANDEMSIM_TOKEN");
  tsim_link_options settings = *options;
  if (token) settings.token = token;
  if (settings.timeout_ms == 0) settings.timeout_ms = TSIM_LINK_FOREVER;
  tsim_link_init_(link, "the parent", &settings);
  if (!address || !*address) return tsim_link_unreachable_(link, "TANDEMSIM_LINK is not set");
  if (strncmp(address, "fd:", 3) == 0) return tsim_link_adopt_(link, (int)tsim_link_number_(address + 3), &settings);
  return tsim_link_dial_(link, address, &settings);
}

/* Closing */

/* Closing outright could reset the connection and lose the last frames, so the peer gets to close first. */
static inline void tsim_link_linger_(tsim_link *link, int grace_ms) {
  int64_t left, deadline = tsim_link_now_() + grace_ms;
  int is_shut = 0;
  while ((left = deadline - tsim_link_now_()) > 0 && tsim_link_write_some_(link)) {
    struct pollfd watch;
    ssize_t count;
    if (link->out_queued == 0 && !is_shut) is_shut = shutdown(link->fd, SHUT_WR) == 0;
    watch.fd = link->fd;
    watch.events = (short)(link->out_queued > 0 ? POLLIN | POLLOUT : POLLIN);
    poll(&watch, 1, (int)left);
    count = recv(link->fd, link->in, TSIM_LINK_IN_SIZE_, 0);
    if (count == 0 || (count < 0 && !tsim_link_would_block_())) return;
  }
}

static inline void tsim_link_fail(tsim_link *link, const char *message) {
  int grace_ms = link->code == TSIM_LINK_SILENT ? TSIM_LINK_TICK_MS_ : TSIM_LINK_GRACE_MS_;
  tsim_link_last_words_(link, TSIM_LINK_BY_PEER_, message);
  tsim_link_report_(link, TSIM_LINK_CLOSED, "the link to %s is closed", link->peer);
  if (link->has_last_words) tsim_link_linger_(link, grace_ms);
  if (link->fd >= 0) close(link->fd);
  free(link->out);
  free(link->in);
  link->fd = -1;
  link->out = link->in = NULL;
  link->has_last_words = 0;
  link->frames = link->in_position = link->in_start = 0;
}

static inline void tsim_link_close(tsim_link *link) { tsim_link_fail(link, NULL); }

#endif
