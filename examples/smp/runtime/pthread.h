/* The part of POSIX threads that most parallel programs use. */
#pragma once
#include <errno.h>
#include <sched.h>
#include <stddef.h>
#include <time.h>

typedef struct thread *pthread_t;
typedef struct { size_t stack_size; int detach_state; } pthread_attr_t;
typedef struct { volatile int held; int type; unsigned short depth, is_checked; pthread_t volatile owner; } pthread_mutex_t;
typedef struct { int type; } pthread_mutexattr_t;
typedef struct { volatile int lock, signals, waiters; int is_monotonic; } pthread_cond_t;
typedef struct { clockid_t clock; } pthread_condattr_t;
typedef struct { volatile int lock, phase; unsigned count, waiting; } pthread_barrier_t;
typedef struct { volatile int lock, holders; } pthread_rwlock_t;
typedef struct { pthread_mutex_t mutex; volatile int is_done; } pthread_once_t;
typedef volatile int pthread_spinlock_t;
typedef int pthread_barrierattr_t, pthread_rwlockattr_t;
typedef unsigned pthread_key_t;

#define PTHREAD_MUTEX_INITIALIZER {0, 0, 0, 0, 0}
#define PTHREAD_COND_INITIALIZER {0, 0, 0, 0}
#define PTHREAD_RWLOCK_INITIALIZER {0, 0}
#define PTHREAD_ONCE_INIT {PTHREAD_MUTEX_INITIALIZER, 0}
#define PTHREAD_BARRIER_SERIAL_THREAD (-1)
#define PTHREAD_KEYS_MAX 32
#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#define PTHREAD_STACK_MIN 16384
enum { PTHREAD_CREATE_JOINABLE, PTHREAD_CREATE_DETACHED };
enum { PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_DEFAULT = PTHREAD_MUTEX_NORMAL };
enum { PTHREAD_PROCESS_PRIVATE, PTHREAD_PROCESS_SHARED };
enum { PTHREAD_SCOPE_SYSTEM, PTHREAD_SCOPE_PROCESS };

int pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int pthread_join(pthread_t, void **);
int pthread_detach(pthread_t);
_Noreturn void pthread_exit(void *);
pthread_t pthread_self(void);
int sched_yield(void);
static inline int pthread_equal(pthread_t first, pthread_t second) { return first == second; }

int pthread_attr_init(pthread_attr_t *);
static inline int pthread_attr_setstacksize(pthread_attr_t *attr, size_t size) {
  return size < PTHREAD_STACK_MIN ? EINVAL : (attr->stack_size = size, 0);
}
static inline int pthread_attr_getstacksize(const pthread_attr_t *attr, size_t *size) { return *size = attr->stack_size, 0; }
static inline int pthread_attr_setdetachstate(pthread_attr_t *attr, int state) { return attr->detach_state = state, 0; }
static inline int pthread_attr_getdetachstate(const pthread_attr_t *attr, int *state) { return *state = attr->detach_state, 0; }
static inline int pthread_mutexattr_init(pthread_mutexattr_t *attr) { return attr->type = PTHREAD_MUTEX_NORMAL, 0; }
static inline int pthread_mutexattr_settype(pthread_mutexattr_t *attr, int type) { return attr->type = type, 0; }
static inline int pthread_mutexattr_gettype(const pthread_mutexattr_t *attr, int *type) { return *type = attr->type, 0; }
static inline int pthread_condattr_init(pthread_condattr_t *attr) { return attr->clock = CLOCK_REALTIME, 0; }
static inline int pthread_condattr_setclock(pthread_condattr_t *attr, clockid_t clock) { return attr->clock = clock, 0; }
static inline int pthread_barrierattr_init(pthread_barrierattr_t *attr) { return *attr = 0; }
static inline int pthread_rwlockattr_init(pthread_rwlockattr_t *attr) { return *attr = 0; }

/* With one process and one queue of threads, these settings have nothing to change. */
static inline int pthread_ignore_(void *attr, int value) { return (void)attr, (void)value, 0; }
static inline int pthread_setconcurrency(int level) { return (void)level, 0; }
#define pthread_attr_setscope pthread_ignore_
#define pthread_mutexattr_setpshared pthread_ignore_
#define pthread_condattr_setpshared pthread_ignore_
#define pthread_barrierattr_setpshared pthread_ignore_
#define pthread_rwlockattr_setpshared pthread_ignore_

struct pthread_cleanup_ { void (*function)(void *), *argument; struct pthread_cleanup_ *next; };
extern __thread struct pthread_cleanup_ *pthread_cleanups_;

static inline void pthread_cleanup_pop_(int calls) {
  struct pthread_cleanup_ *last = pthread_cleanups_;
  pthread_cleanups_ = last->next;
  if (calls) last->function(last->argument);
}
#define pthread_cleanup_push(function, argument) do { pthread_cleanups_ = &(struct pthread_cleanup_){function, argument, pthread_cleanups_}
#define pthread_cleanup_pop(calls) ; pthread_cleanup_pop_(calls); } while (0)

int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_trylock(pthread_mutex_t *);
int pthread_mutex_timedlock(pthread_mutex_t *, const struct timespec *deadline);
int pthread_mutex_unlock(pthread_mutex_t *);

int pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *);
int pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *);
int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *deadline);
int pthread_cond_destroy(pthread_cond_t *);
int pthread_cond_broadcast(pthread_cond_t *);
/* It may wake more than one, as POSIX allows. */
static inline int pthread_cond_signal(pthread_cond_t *cond) { return pthread_cond_broadcast(cond); }

int pthread_barrier_init(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned count);
int pthread_barrier_wait(pthread_barrier_t *);

int pthread_rwlock_init(pthread_rwlock_t *, const pthread_rwlockattr_t *);
int pthread_rwlock_rdlock(pthread_rwlock_t *);
int pthread_rwlock_wrlock(pthread_rwlock_t *);
int pthread_rwlock_tryrdlock(pthread_rwlock_t *);
int pthread_rwlock_trywrlock(pthread_rwlock_t *);
int pthread_rwlock_unlock(pthread_rwlock_t *);

int pthread_spin_init(pthread_spinlock_t *, int shared);
int pthread_spin_lock(pthread_spinlock_t *);
int pthread_spin_trylock(pthread_spinlock_t *);
int pthread_spin_unlock(pthread_spinlock_t *);

int pthread_once(pthread_once_t *, void (*)(void));
int pthread_key_create(pthread_key_t *, void (*destructor)(void *));
int pthread_key_delete(pthread_key_t);
int pthread_setspecific(pthread_key_t, const void *);
void *pthread_getspecific(pthread_key_t);

/* None of these objects holds anything that must be given back. */
static inline int pthread_destroy_(const volatile void *object) { return (void)object, 0; }
#define pthread_attr_destroy pthread_destroy_
#define pthread_mutexattr_destroy pthread_destroy_
#define pthread_mutex_destroy pthread_destroy_
#define pthread_condattr_destroy pthread_destroy_
#define pthread_barrierattr_destroy pthread_destroy_
#define pthread_rwlockattr_destroy pthread_destroy_
#define pthread_barrier_destroy pthread_destroy_
#define pthread_rwlock_destroy pthread_destroy_
#define pthread_spin_destroy pthread_destroy_
