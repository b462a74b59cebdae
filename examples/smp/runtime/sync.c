/* Locks and barriers. */
#include "runtime.h"
#include <errno.h>
#include <pthread.h>

enum { WRITER = -1, PHASES_APART = 0x3779b1 };
/* A mutex that is `CONTENDED` may have a thread waiting for it. */
enum { FREE, HELD, CONTENDED };

RACES_ON_PURPOSE("is_own");
RACES_ON_PURPOSE("pthread_mutex_*lock");

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr) {
  int type = attr ? attr->type : PTHREAD_MUTEX_NORMAL, is_checked = type == PTHREAD_MUTEX_ERRORCHECK;
  /* One that checks for errors needs an owner as a recursive one does, and as such costs a normal one no further test. */
  return *mutex = (pthread_mutex_t){.type = is_checked ? PTHREAD_MUTEX_RECURSIVE : type, .is_checked = is_checked}, 0;
}

static int is_own(pthread_mutex_t *mutex) { return mutex->type == PTHREAD_MUTEX_RECURSIVE && mutex->owner == pthread_self(); }

/* It and `unlock_owned` stay out of line, so that a normal mutex saves no registers for them. */
static __attribute__((noinline)) int note_owner(pthread_mutex_t *mutex) {
  if (mutex->is_checked && mutex->depth > 0) return EDEADLK;
  return mutex->owner = pthread_self(), mutex->depth++, 0;
}

static int note_taken(pthread_mutex_t *mutex) { return mutex->type == PTHREAD_MUTEX_RECURSIVE ? note_owner(mutex) : 0; }

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  if (!is_own(mutex) && swap(&mutex->held, HELD) != FREE)
    while (swap(&mutex->held, CONTENDED) != FREE) wait_while(&mutex->held, CONTENDED);
  return note_taken(mutex);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
  if (is_own(mutex)) return mutex->is_checked ? EBUSY : note_taken(mutex);
  return mutex->held == FREE && swap(&mutex->held, CONTENDED) == FREE ? note_taken(mutex) : busy(EBUSY);
}

static inline int release(pthread_mutex_t *mutex) {
  if (swap(&mutex->held, FREE) == CONTENDED) wake(&mutex->held);
  return 0;
}

static __attribute__((noinline)) int unlock_owned(pthread_mutex_t *mutex) {
  if (mutex->owner != pthread_self()) return EPERM;
  if (--mutex->depth > 0) return 0;
  mutex->owner = NULL;
  return release(mutex);
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) { return mutex->type == PTHREAD_MUTEX_RECURSIVE ? unlock_owned(mutex) : release(mutex); }

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr, unsigned count) {
  (void)attr;
  /* A thread may have yet to leave the barrier that was here before, and must not find its own phase again. */
  static volatile unsigned generation;
  *barrier = (pthread_barrier_t){.count = count, .phase = generation += PHASES_APART};
  return count == 0 ? EINVAL : 0;
}

int pthread_barrier_wait(pthread_barrier_t *barrier) {
  spin_lock(&barrier->lock);
  int phase = barrier->phase, is_last = ++barrier->waiting == barrier->count;
  if (is_last) barrier->waiting = 0, fence(), barrier->phase = (unsigned)phase + 1;
  spin_unlock(&barrier->lock);
  if (is_last) return wake(&barrier->phase), PTHREAD_BARRIER_SERIAL_THREAD;
  return wait_while(&barrier->phase, phase), 0;
}

int pthread_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attr) {
  return (void)attr, rwlock->lock = rwlock->holders = 0;
}

static int take_rwlock(pthread_rwlock_t *rwlock, int writes, int waits) {
  for (;;) {
    spin_lock(&rwlock->lock);
    int holders = rwlock->holders, is_free = writes ? holders == 0 : holders != WRITER;
    if (is_free) rwlock->holders = writes ? WRITER : holders + 1;
    spin_unlock(&rwlock->lock);
    if (is_free) return 0;
    if (!waits) return busy(EBUSY);
    wait_while(&rwlock->holders, holders);
  }
}

int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 0, 1); }
int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 1, 1); }
int pthread_rwlock_tryrdlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 0, 0); }
int pthread_rwlock_trywrlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 1, 0); }

int pthread_rwlock_unlock(pthread_rwlock_t *rwlock) {
  spin_lock(&rwlock->lock);
  rwlock->holders = rwlock->holders == WRITER ? 0 : rwlock->holders - 1;
  spin_unlock(&rwlock->lock);
  return wake(&rwlock->holders), 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared) { return (void)shared, *lock = 0; }
int pthread_spin_trylock(pthread_spinlock_t *lock) { return swap(lock, 1) ? busy(EBUSY) : 0; }
int pthread_spin_unlock(pthread_spinlock_t *lock) { return spin_unlock(lock), 0; }

/* The holder may have given up its core, and need this one in order to go on. */
static __attribute__((noinline)) int contend(pthread_spinlock_t *lock) {
  do
    while (*lock) sched_yield();
  while (swap(lock, 1));
  return 0;
}

int pthread_spin_lock(pthread_spinlock_t *lock) { return swap(lock, 1) ? contend(lock) : 0; }

int pthread_once(pthread_once_t *once, void (*function)(void)) {
  pthread_mutex_lock(&once->mutex);
  if (!once->is_done) function();
  once->is_done = 1;
  return pthread_mutex_unlock(&once->mutex);
}
