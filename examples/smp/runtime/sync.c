/* Locks, condition variables and barriers. */
#include "runtime.h"
#include <errno.h>
#include <pthread.h>

enum { WRITER = -1 };
/* A mutex that is `CONTENDED` may have a thread waiting for it. */
enum { FREE, HELD, CONTENDED };

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr) {
  return *mutex = (pthread_mutex_t){.type = attr ? attr->type : PTHREAD_MUTEX_NORMAL}, 0;
}

static int is_own(pthread_mutex_t *mutex) { return mutex->type == PTHREAD_MUTEX_RECURSIVE && mutex->owner == pthread_self(); }

static int note_taken(pthread_mutex_t *mutex) {
  if (mutex->type == PTHREAD_MUTEX_RECURSIVE) mutex->owner = pthread_self(), mutex->depth++;
  return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  if (!is_own(mutex) && swap(&mutex->held, HELD) != FREE)
    while (swap(&mutex->held, CONTENDED) != FREE) wait_while(&mutex->held, CONTENDED);
  return note_taken(mutex);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
  return is_own(mutex) || (mutex->held == FREE && swap(&mutex->held, CONTENDED) == FREE) ? note_taken(mutex) : EBUSY;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
  if (mutex->type == PTHREAD_MUTEX_RECURSIVE) {
    if (--mutex->depth > 0) return 0;
    mutex->owner = NULL;
  }
  if (swap(&mutex->held, FREE) == CONTENDED) wake(&mutex->held);
  return 0;
}

int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attr) { return (void)attr, cond->lock = cond->signals = 0; }

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex) {
  int seen = cond->signals;
  pthread_mutex_unlock(mutex);
  wait_while(&cond->signals, seen);
  return pthread_mutex_lock(mutex);
}

int pthread_cond_broadcast(pthread_cond_t *cond) {
  spin_lock(&cond->lock);
  cond->signals = (unsigned)cond->signals + 1;
  spin_unlock(&cond->lock);
  return wake(&cond->signals), 0;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr, unsigned count) {
  (void)attr;
  *barrier = (pthread_barrier_t){.count = count};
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

static int take_rwlock(pthread_rwlock_t *rwlock, int writes) {
  for (;;) {
    spin_lock(&rwlock->lock);
    int holders = rwlock->holders, is_free = writes ? holders == 0 : holders != WRITER;
    if (is_free) rwlock->holders = writes ? WRITER : holders + 1;
    spin_unlock(&rwlock->lock);
    if (is_free) return 0;
    wait_while(&rwlock->holders, holders);
  }
}

int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 0); }
int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock) { return take_rwlock(rwlock, 1); }

int pthread_rwlock_unlock(pthread_rwlock_t *rwlock) {
  spin_lock(&rwlock->lock);
  rwlock->holders = rwlock->holders == WRITER ? 0 : rwlock->holders - 1;
  spin_unlock(&rwlock->lock);
  return wake(&rwlock->holders), 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared) { return (void)shared, *lock = 0; }
int pthread_spin_lock(pthread_spinlock_t *lock) { return spin_lock(lock), 0; }
int pthread_spin_unlock(pthread_spinlock_t *lock) { return spin_unlock(lock), 0; }

int pthread_once(pthread_once_t *once, void (*function)(void)) {
  pthread_mutex_lock(&once->mutex);
  if (!once->is_done) function();
  once->is_done = 1;
  return pthread_mutex_unlock(&once->mutex);
}
