/* What picolibc needs in order to serve threads: its locks, a console that keeps lines whole, and the call of main. */
#include "runtime.h"
#include <pthread.h>
#include <semihost.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/lock.h>
#include <unistd.h>

enum { LINE_LENGTH = 200, MOST_ARGUMENTS = 64 };

struct __lock {
  pthread_mutex_t mutex;
};

/* The heap has this one. Each open file shares it, which spares the runtime an allocation that could fail. */
struct __lock __lock___libc_recursive_mutex = {{.type = PTHREAD_MUTEX_RECURSIVE}};

void __retarget_lock_init(_LOCK_T *lock) { *lock = &__lock___libc_recursive_mutex; }
void __retarget_lock_init_recursive(_LOCK_T *lock) { __retarget_lock_init(lock); }
void __retarget_lock_close(_LOCK_T lock) { (void)lock; }
void __retarget_lock_close_recursive(_LOCK_T lock) { (void)lock; }
void __retarget_lock_acquire(_LOCK_T lock) { pthread_mutex_lock(&lock->mutex); }
void __retarget_lock_acquire_recursive(_LOCK_T lock) { __retarget_lock_acquire(lock); }
int __retarget_lock_try_acquire(_LOCK_T lock) { return pthread_mutex_trylock(&lock->mutex) == 0; }
int __retarget_lock_try_acquire_recursive(_LOCK_T lock) { return __retarget_lock_try_acquire(lock); }
void __retarget_lock_release(_LOCK_T lock) { pthread_mutex_unlock(&lock->mutex); }
void __retarget_lock_release_recursive(_LOCK_T lock) { __retarget_lock_release(lock); }

static __thread char line[LINE_LENGTH + 1];
static __thread int length;

void flush_console(void) {
  line[length] = 0;
  if (length > 0) sys_semihost_write0(line);
  length = 0;
}

static int flush(FILE *file) { return (void)file, flush_console(), 0; }

static int put(char letter, FILE *file) {
  if (letter == 0) return flush(file), sys_semihost_putc(letter, file);
  line[length++] = letter;
  if (letter == '\n' || length == LINE_LENGTH) flush_console();
  return (unsigned char)letter;
}

static int get(FILE *file) { return flush(file), sys_semihost_getc(file); }

static FILE console = FDEV_SETUP_STREAM(put, get, flush, _FDEV_SETUP_RW);
FILE *const stdin = &console, *const stdout = &console, *const stderr = &console;

long sysconf(int name) { return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? count_cores() : -1; }

int main(int argc, char **argv);
void __libc_init_array(void);

void *run_main(void *unused) {
  static char command[1024], *arguments[MOST_ARGUMENTS + 1];
  int count = 0;
  (void)unused;
  sys_semihost_get_cmdline(command, sizeof command);
  for (char *word = strtok(command, " "); word && count < MOST_ARGUMENTS; word = strtok(NULL, " ")) arguments[count++] = word;
  atexit(flush_console);
  __libc_init_array();
  exit(main(count, arguments));
}
