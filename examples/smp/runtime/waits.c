/* Condition variables and semaphores, and the waits that have a deadline. */
#include "runtime.h"
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

RACES_ON_PURPOSE("pthread_cond_*");
RACES_ON_PURPOSE("sem_*");

static void add(spinlock *lock, volatile int *word, int amount) {
  spin_lock(lock);
  *word = (unsigned)*word + amount;
  spin_unlock(lock);
  wake(word);
}

int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attr) {
  return *cond = (pthread_cond_t){.is_monotonic = attr && attr->clock == CLOCK_MONOTONIC}, 0;
}

/* It may be destroyed straight after a broadcast, when those who were woken have yet to look at it. */
int pthread_cond_destroy(pthread_cond_t *cond) {
  for (int waiters; (waiters = cond->waiters) != 0;) wait_while(&cond->waiters, waiters);
  spin_lock(&cond->lock);
  return spin_unlock(&cond->lock), 0;
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct timespec *deadline) {
  int seen = cond->signals, error = 0;
  add(&cond->lock, &cond->waiters, 1);
  int refusal = pthread_mutex_unlock(mutex);
  if (!refusal && !deadline) wait_while(&cond->signals, seen);
  while (!refusal && !error && cond->signals == seen)
    error = pause_before(cond->is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME, deadline);
  add(&cond->lock, &cond->waiters, -1);
  return refusal ? refusal : (pthread_mutex_lock(mutex), error);
}

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex) { return pthread_cond_timedwait(cond, mutex, NULL); }
int pthread_cond_broadcast(pthread_cond_t *cond) { return add(&cond->lock, &cond->signals, 1), 0; }

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  if (mutex->is_checked && mutex->owner == pthread_self()) return EDEADLK;
  int error = 0;
  while (!error && pthread_mutex_trylock(mutex) != 0) error = pause_before(CLOCK_REALTIME, deadline);
  return error;
}

static int fail(int error) { return error ? (errno = error, -1) : 0; }

int sem_init(sem_t *sem, int shared, unsigned value) {
  (void)shared;
  *sem = (sem_t){.value = value};
  return fail(value > SEM_VALUE_MAX ? EINVAL : 0);
}

int sem_destroy(sem_t *sem) { return (void)sem, 0; }
int sem_getvalue(sem_t *sem, int *value) { return *value = sem->value, 0; }
int sem_post(sem_t *sem) { return sem->value == SEM_VALUE_MAX ? fail(EOVERFLOW) : (add(&sem->lock, &sem->value, 1), 0); }

static int sem_take(sem_t *sem) {
  if (sem->value == 0) return 0;
  spin_lock(&sem->lock);
  int has_one = sem->value > 0;
  if (has_one) sem->value--;
  spin_unlock(&sem->lock);
  return has_one;
}

int sem_wait(sem_t *sem) {
  while (!sem_take(sem)) wait_while(&sem->value, 0);
  return 0;
}

int sem_trywait(sem_t *sem) { return sem_take(sem) ? 0 : fail(busy(EAGAIN)); }

int sem_timedwait(sem_t *sem, const struct timespec *deadline) {
  int error = 0;
  while (!error && !sem_take(sem)) error = pause_before(CLOCK_REALTIME, deadline);
  return fail(error);
}
