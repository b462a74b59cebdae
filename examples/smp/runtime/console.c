/* The standard streams, and the lock that keeps the output of one call together. picolibc locks only single letters. */
#include "runtime.h"
#include <pthread.h>
#include <semihost.h>
#include <stdio.h>

enum { LINE_LENGTH = 200 };

/* One lock serves all streams. */
static pthread_mutex_t mutex = {.type = PTHREAD_MUTEX_RECURSIVE};
/* The line that is being written, and its stream. Sharing it keeps the two outputs in order. */
static char line[LINE_LENGTH + 1];
static int length;
static FILE *writer;

/* The stream of a `sprintf` is its caller's own. */
static int is_shared(FILE *file) { return file == stdin || file == stdout || file == stderr || file->flags & __SBUF; }

void flockfile(FILE *file) {
  if (is_shared(file)) pthread_mutex_lock(&mutex);
}

void funlockfile(FILE *file) {
  if (is_shared(file)) pthread_mutex_unlock(&mutex);
}

/* A semihosting handle is good only on the core that has opened it, so none is kept. */
static void write_error(void) {
  int handle = sys_semihost_open(":tt", SH_OPEN_A);
  sys_semihost_write(handle, line, length);
  sys_semihost_close(handle);
}

static int flush(FILE *file) {
  flockfile(file);
  line[length] = 0;
  if (length > 0 && writer == stderr) write_error();
  else if (length > 0) sys_semihost_write0(line);
  length = 0;
  funlockfile(file);
  return 0;
}

static int put(char letter, FILE *file) {
  flockfile(file);
  if (file != writer || letter == 0) flush(file);
  writer = file;
  if (letter == 0 && file == stdout) sys_semihost_putc(letter, file);
  else line[length++] = letter;
  if (letter == '\n' || length == LINE_LENGTH) flush(file);
  funlockfile(file);
  return (unsigned char)letter;
}

int read_console(void *data, unsigned count) {
  flush(stdout);
  int handle = sys_semihost_open(":tt", SH_OPEN_R);
  unsigned left = sys_semihost_read(handle, data, count);
  sys_semihost_close(handle);
  return left > count ? 0 : count - left;
}

static int get(FILE *file) {
  static unsigned char input[LINE_LENGTH];
  static int next, end;
  flockfile(file);
  if (next == end) next = 0, end = read_console(input, sizeof input);
  int letter = next < end ? input[next++] : _FDEV_EOF;
  funlockfile(file);
  return letter;
}

static FILE streams[] = {
  FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ),
  FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE),
  FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE),
};
FILE *const stdin = &streams[0], *const stdout = &streams[1], *const stderr = &streams[2];

void flush_console(void) { flush(stdout); }

/* The linker sends calls of NAME to __wrap_NAME. Link-time optimisation would not see those, and so must keep it. */
#define LOCKED(type, name, stream, parameters, arguments) \
  type __real_##name parameters;                          \
  __attribute__((used)) type __wrap_##name parameters {   \
    flockfile(stream);                                    \
    type result = __real_##name arguments;                \
    funlockfile(stream);                                  \
    return result;                                        \
  }

LOCKED(int, vfprintf, file, (FILE *file, const char *format, va_list values), (file, format, values))
LOCKED(int, puts, stdout, (const char *text), (text))
LOCKED(int, fputs, file, (const char *text, FILE *file), (text, file))
LOCKED(size_t, fwrite, file, (const void *data, size_t size, size_t count, FILE *file), (data, size, count, file))
