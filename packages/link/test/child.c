/* The far side of the tests in C. With arguments ADDRESS TOKEN TIMEOUT it calls a listener and prints how it ended. */
#include "tandemsim_link.h"

enum { ECHO = 16, SINK, COUNT, PID, BLOB, FLOOD, FAIL, EXIT, CRASH, HANG, COMPUTE, TIMEOUT };

static void reply(tsim_link *link, uint16_t type, uint32_t value) {
  tsim_link_begin(link, type, 0);
  tsim_link_put_u32(link, value);
  tsim_link_end(link);
}

static void echo(tsim_link *link) {
  size_t length;
  const uint8_t *bytes;
  tsim_link_begin(link, ECHO, link->channel);
  tsim_link_put_u8(link, tsim_link_get_u8(link));
  tsim_link_put_u32(link, tsim_link_get_u32(link));
  tsim_link_put_f64(link, tsim_link_get_f64(link));
  bytes = tsim_link_get_bytes(link, &length);
  tsim_link_put_bytes(link, bytes, length);
  tsim_link_end(link);
}

static void flood(tsim_link *link) {
  static const uint8_t filler[1000] = {0};
  uint32_t i, count = tsim_link_get_u32(link);
  for (i = 0; i < count; i++) {
    tsim_link_begin(link, FLOOD, 0);
    tsim_link_put_u32(link, i);
    tsim_link_put_bytes(link, filler, sizeof filler);
    tsim_link_end(link);
  }
}

/* The answer is open all the while, so heartbeats must go around it. */
static void compute(tsim_link *link) {
  uint32_t i, milliseconds = tsim_link_get_u32(link);
  tsim_link_begin(link, COMPUTE, 0);
  tsim_link_put_text(link, "computed");
  for (i = 0; i < milliseconds && tsim_link_keep_alive(link) == TSIM_LINK_OK; i += 10) poll(NULL, 0, 10);
  tsim_link_end(link);
}

static void give_up(tsim_link *link) {
  char message[100];
  size_t length;
  const uint8_t *text = tsim_link_get_bytes(link, &length);
  snprintf(message, sizeof message, "%.*s", (int)length, (const char *)text);
  tsim_link_fail(link, message);
}

static void serve(tsim_link *link) {
  uint32_t sunk = 0;
  while (tsim_link_receive(link, TSIM_LINK_FOREVER) == TSIM_LINK_OK) {
    switch (link->type) {
    case ECHO: echo(link); break;
    case SINK: sunk++; break;
    case COUNT: reply(link, COUNT, sunk); break;
    case PID: reply(link, PID, (uint32_t)getpid()); break;
    case FLOOD: flood(link); break;
    case FAIL: give_up(link); break;
    case COMPUTE: compute(link); break;
    case TIMEOUT:
      reply(link, TIMEOUT, tsim_link_receive(link, (int)tsim_link_get_u32(link)) == TSIM_LINK_TIMEOUT);
      break;
    case CRASH:
      tsim_link_begin(link, CRASH, 0);
      while (link->code == TSIM_LINK_OK) tsim_link_put_f64(link, 0);
      break;
    case EXIT: tsim_link_flush(link); _exit((int)tsim_link_get_u32(link));
    }
  }
}

int main(int argc, char **argv) {
  static const char *const codes[] = {"ok",     "timeout", "malformed", "oversized", "version", "token",
                                      "closed", "silent",  "connect",   "peer",      "usage"};
  tsim_link link;
  tsim_link_options options = {"test", 1, "child", NULL, 0};
  if (argc == 4) {
    options.token = argv[2];
    options.timeout_ms = atoi(argv[3]);
    tsim_link_connect(&link, argv[1], &options);
  } else {
    tsim_link_open_env(&link, &options);
  }
  serve(&link);
  tsim_link_close(&link);
  tsim_link_close(&link);
  if (argc > 1) printf("%s: %s", codes[link.code], link.error);
  return 0;
}
