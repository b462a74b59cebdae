/* What the runtime's own files share. */
#pragma once
#include <time.h>

typedef volatile int spinlock;

/* Tells `--races` of a function or a variable whose unlocked looks are only hints, which are checked again under a lock. */
#define RACES_ON_PURPOSE(name) __asm__(".pushsection .tandemsim.suppress\n.asciz \"" name "\"\n.popsection")

#ifdef __riscv
static inline int swap(volatile int *word, int value) { return __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST); }
static inline void fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
#else
static inline int swap(volatile int *word, int value) {
  int old;
  __asm__ volatile("swp %0, %1, [%2]" : "=&r"(old) : "r"(value), "r"(word) : "memory");
  return old;
}
static inline void fence(void) { __asm__ volatile("" : : : "memory"); }
#endif

/* Cores keep exact time, so one that always waits in the same way can lose for ever. After some losses it varies its timing. */
static inline void spin_lock(spinlock *lock) {
  enum { PLAIN_TRIES = 16, LONGEST_PAUSE = 23 };
  for (unsigned tries = 0; swap(lock, 1); tries++)
    if (tries < PLAIN_TRIES)
      while (*lock) {}
    else
      for (unsigned pause = tries % LONGEST_PAUSE; pause > 0; pause--) __asm__ volatile("");
}

static inline void spin_unlock(spinlock *lock) {
  fence();
  *lock = 0;
}

/* Returns once the word has another value. It spins, unless another thread is waiting for a core. */
void wait_while(volatile int *word, int value);
/* Must follow each write to a word that a thread may be waiting on. */
void wake(volatile int *word);
/* Returns the error of an attempt that has failed. It yields first, since the caller may try again and again. */
int busy(int error);
/* Lets a little time pass and returns 0, or returns ETIMEDOUT or EINVAL. */
int pause_before(clockid_t clock, const struct timespec *deadline);

int count_cores(void);
void *run_main(void *unused);
void flush_console(void);
/* Returns how many bytes of standard input it has read: 0 at its end. */
int read_console(void *data, unsigned count);
