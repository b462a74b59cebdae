/* What picolibc needs in order to serve threads: its locks, and the call of main. */
#include "runtime.h"
#include <pthread.h>
#include <semihost.h>
#include <stdlib.h>
#include <string.h>
#include <sys/lock.h>
#include <unistd.h>

enum { LONGEST_COMMAND = 4096 };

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

long sysconf(int name) {
  if (name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF) return count_cores();
  return name == _SC_PAGESIZE ? 4096 : -1;
}

/* Words are parted by spaces. One that starts with a quote runs to the next such quote. */
static int split(char *text, char **words) {
  int count = 0;
  while (*(text += strspn(text, " "))) {
    char end = *text == '"' || *text == '\'' ? *text++ : ' ';
    words[count++] = text;
    while (*text && *text != end) text++;
    if (*text) *text++ = 0;
  }
  return count;
}

int main(int argc, char **argv);
void __libc_init_array(void);

void *run_main(void *unused) {
  static char command[LONGEST_COMMAND], *arguments[LONGEST_COMMAND / 2 + 1];
  (void)unused;
  sys_semihost_get_cmdline(command, sizeof command);
  int count = split(command, arguments);
  atexit(flush_console);
  __libc_init_array();
  exit(main(count, arguments));
}
