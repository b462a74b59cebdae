/* Uses each part of the runtime in examples/smp, as a program for Linux would. What it prints depends on no schedule. */
#define _GNU_SOURCE
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { THREADS = 6, LAPS = 60 };

#define CHECK(truth) ((truth) ? (void)0 : (printf("line %d: %s\n", __LINE__, #truth), exit(1)))
#define REPEAT for (int lap = 0; lap < LAPS; lap++)

static pthread_barrier_t barrier;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static pthread_attr_t small;
static sem_t done;
static volatile int count;

static void *(*job)(intptr_t);
static void *start(void *index) { return pthread_barrier_wait(&barrier), job((intptr_t)index); }

/* Starts the threads together, and prints the sum of their results and the count that they leave. */
static void team(const char *name, void *(*function)(intptr_t)) {
  pthread_t threads[THREADS];
  intptr_t sum = count = 0;
  job = function;
  for (intptr_t index = 0; index < THREADS; index++) CHECK(pthread_create(&threads[index], &small, start, (void *)index) == 0);
  for (int index = 0; index < THREADS; index++) {
    void *result;
    CHECK(!pthread_equal(threads[index], pthread_self()) && pthread_join(threads[index], &result) == 0);
    sum += (intptr_t)result;
  }
  printf("%s: %d %d\n", name, (int)sum, count);
}

/* It loses counts unless a lock keeps the others out, even on one core. */
static void bump(void) {
  int old = count;
  if (old % 64 == 0) sched_yield();
  count = old + 1;
}

static struct timespec soon(clockid_t clock, long microseconds) {
  struct timespec time;
  clock_gettime(clock, &time);
  time.tv_nsec += 1000 * microseconds;
  return (struct timespec){time.tv_sec + time.tv_nsec / 1000000000, time.tv_nsec % 1000000000};
}

static int has_passed(clockid_t clock, struct timespec time) {
  struct timespec now = soon(clock, 0);
  return now.tv_sec != time.tv_sec ? now.tv_sec > time.tv_sec : now.tv_nsec >= time.tv_nsec;
}

static pthread_mutex_t recursive, checked;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin;
static sem_t token;

static void *mutexes(intptr_t self) {
  struct timespec late = soon(CLOCK_REALTIME, 1000);
  late.tv_sec += 100;
  REPEAT {
    if (self == 0) while (pthread_mutex_trylock(&mutex) == EBUSY) {}
    else CHECK((self == 1 ? pthread_mutex_timedlock(&mutex, &late) : pthread_mutex_lock(&mutex)) == 0);
    bump();
    pthread_mutex_unlock(&mutex);
  }
  return (void *)self;
}

static void *owners(intptr_t self) {
  CHECK(pthread_mutex_unlock(&checked) == EPERM && pthread_mutex_lock(&checked) == 0);
  CHECK(pthread_mutex_lock(&checked) == EDEADLK && pthread_mutex_trylock(&checked) == EBUSY && pthread_mutex_unlock(&checked) == 0);
  REPEAT {
    pthread_mutex_lock(&recursive), pthread_mutex_lock(&recursive), pthread_mutex_unlock(&recursive);
    bump();
    pthread_mutex_unlock(&recursive);
  }
  return (void *)self;
}

static void *spinlocks(intptr_t self) {
  REPEAT {
    if (self % 2) pthread_spin_lock(&spin);
    else while (pthread_spin_trylock(&spin) == EBUSY) {}
    bump();
    pthread_spin_unlock(&spin);
  }
  return NULL;
}

static void *rwlocks(intptr_t self) {
  pthread_rwlock_rdlock(&rwlock);
  CHECK(pthread_rwlock_trywrlock(&rwlock) == EBUSY);
  pthread_barrier_wait(&barrier);
  pthread_rwlock_unlock(&rwlock);
  REPEAT {
    if (self % 2) pthread_rwlock_wrlock(&rwlock), bump(), bump();
    else {
      while (pthread_rwlock_tryrdlock(&rwlock) == EBUSY) {}
      CHECK(count % 2 == 0);
    }
    pthread_rwlock_unlock(&rwlock);
  }
  return NULL;
}

static void *semaphores(intptr_t self) {
  REPEAT {
    if (self % 2) sem_wait(&token);
    else while (sem_trywait(&token) != 0) CHECK(errno == EAGAIN);
    bump();
    sem_post(&token);
  }
  return NULL;
}

static void *barriers(intptr_t self) {
  intptr_t serial = 0;
  for (int lap = 0; lap < 20; lap++) {
    if (lap % THREADS == self) count++;
    serial += pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
    CHECK(count == lap + 1);
    pthread_barrier_wait(&barrier);
  }
  return (void *)serial;
}

/* The threads write one line between them. */
static void *conditions(intptr_t self) {
  pthread_mutex_lock(&mutex);
  for (int lap = 0; lap < 3; lap++) {
    while (count % THREADS != THREADS - 1 - self) pthread_cond_wait(&cond, &mutex);
    printf("%d ", (int)self), count++;
    pthread_cond_broadcast(&cond);
  }
  pthread_mutex_unlock(&mutex);
  return NULL;
}

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static _Thread_local int initialised = 7;
static _Thread_local _Alignas(64) char zeroed[3];

static void tally(void *amount) { __sync_fetch_and_add(&count, (intptr_t)amount); }

static void destroy(void *value) {
  CHECK(pthread_getspecific(key) == NULL);
  tally(value);
  if (value == (void *)1) pthread_setspecific(key, (void *)10);
}

static void make_key(void) { sched_yield(), pthread_key_create(&key, destroy), tally((void *)100000); }

static void *locals(intptr_t self) {
  char *volatile address = zeroed;
  pthread_once(&once, make_key);
  CHECK(pthread_getspecific(key) == NULL && initialised == 7 && zeroed[2] == 0 && (uintptr_t)address % 64 == 0);
  pthread_setspecific(key, (void *)(self + 1));
  initialised = zeroed[2] = self;
  if (self % 2) strtol("99999999999999999999999", NULL, 10);
  else errno = 0;
  pthread_barrier_wait(&barrier);
  CHECK(errno == (self % 2 ? ERANGE : 0) && pthread_getspecific(key) == (void *)(self + 1) && initialised + zeroed[2] == 2 * self);
  pthread_cleanup_push(tally, (void *)1000);
  pthread_cleanup_push(tally, (void *)100);
  pthread_cleanup_pop(self == 0);
  if (self < 2) pthread_exit((void *)50);
  pthread_cleanup_pop(0);
  return NULL;
}

static struct { _Atomic uint8_t byte, neighbour; _Atomic uint16_t half; _Atomic uint32_t word; _Atomic uint64_t wide; } sums;
static _Atomic double real;
static _Atomic struct triple { int a, b, c; } triple;
static atomic_flag flag = ATOMIC_FLAG_INIT;
static uint32_t bits, legacy_lock, legacy_count;
static uint16_t swapped;

static void *atomics(intptr_t self) {
  REPEAT {
    sums.byte++;
    sums.neighbour -= 3;
    sums.half += 77;
    sums.word ^= lap * lap << self;
    sums.wide += 0x90000001;
    real += 0.5;
    struct triple old = triple;
    while (!atomic_compare_exchange_weak(&triple, &old, ((struct triple){old.a + 1, old.b + 2, old.c + 3}))) {}
    for (uint16_t seen = 0, found; (found = __sync_val_compare_and_swap(&swapped, seen, seen + 1)) != seen;) seen = found;
    CHECK(!(__sync_fetch_and_or(&bits, 1 << self) >> self & 1) && !(__sync_and_and_fetch(&bits, ~(1 << self)) >> self & 1));
    while (__sync_lock_test_and_set(&legacy_lock, 1)) {}
    legacy_count++;
    __sync_lock_release(&legacy_lock);
  }
  pthread_barrier_wait(&barrier);
  REPEAT {
    while (atomic_flag_test_and_set(&flag)) {}
    count++;
    atomic_flag_clear(&flag);
  }
  return NULL;
}

static void *heap(intptr_t self) {
  char *blocks[8] = {0}, text[32];
  for (int lap = 0; lap < 64; lap++) {
    char **block = &blocks[lap % 8];
    snprintf(text, sizeof text, "%d of %d", lap - 8, (int)self);
    CHECK(!*block || strcmp(*block, text) == 0);
    if (lap % 3 == 0) free(*block), *block = NULL;
    sprintf(*block = realloc(*block, 16 + lap * 37 % 100), "%d of %d", lap, (int)self);
  }
  for (int index = 0; index < 8; index++) free(blocks[index]);
  return NULL;
}

static void *printing(intptr_t self) {
  if (self % 2) printf("the %s line\nand the next\n", "same");
  else if (self == 0) puts("the same line\nand the next");
  else flockfile(stdout), fputs("the same line\n", stdout), sched_yield(), puts("and the next"), funlockfile(stdout);
  return NULL;
}

static FILE *shared_file;

static void *writing(intptr_t self) {
  for (int lap = 0; lap < 20; lap++) fprintf(shared_file, "thread %d, lap %d\n", (int)self, lap);
  fprintf(stderr, "to %s\n", "stderr");
  return NULL;
}

static void *reading(intptr_t self) {
  FILE *file = fopen("lines.txt", "r");
  intptr_t laps = 0;
  for (int thread, lap; fscanf(file, "thread %d, lap %d\n", &thread, &lap) == 2; sched_yield()) laps += thread == self && lap == laps;
  CHECK(fseek(file, -4, SEEK_END) == 0 && getc(file) == 'e' && fclose(file) == 0);
  return (void *)laps;
}

static void files(void) {
  shared_file = fopen("lines.txt", "w");
  team("writing", writing);
  fclose(shared_file);
  shared_file = fopen("lines.txt", "a");
  fputs("end\n", shared_file), fclose(shared_file);
  team("reading", reading);
  CHECK(remove("lines.txt") == 0 && fopen("lines.txt", "r") == NULL && errno == ENOENT);
}

static void *post(void *unused) { return sem_post(&done), unused; }

static void detached(void) {
  pthread_attr_t attr;
  pthread_t thread;
  size_t size;
  int state, value;
  pthread_attr_init(&attr);
  pthread_attr_setscope(&attr, PTHREAD_SCOPE_SYSTEM);
  CHECK(pthread_attr_setstacksize(&attr, 1) == EINVAL && pthread_attr_setstacksize(&attr, 1 << 17) == 0);
  pthread_attr_setdetachstate(&attr, PTHREAD_CREATE_DETACHED);
  pthread_attr_getstacksize(&attr, &size), pthread_attr_getdetachstate(&attr, &state);
  CHECK(size == 1 << 17 && state == PTHREAD_CREATE_DETACHED && pthread_join(pthread_self(), NULL) == EDEADLK);
  /* In the test's small memory, these fit only if their stacks are given back. */
  for (int lap = 0; lap < 24; lap++) {
    CHECK(pthread_create(&thread, lap % 2 ? &attr : NULL, post, NULL) == 0);
    if (lap % 2 == 0) pthread_detach(thread);
    sem_wait(&done);
  }
  pthread_attr_destroy(&attr);
  sem_getvalue(&done, &value);
  printf("detached: %d\n", value);
}

static atomic_int is_late;

static void *too_late(void *unused) {
  struct timespec end = soon(CLOCK_REALTIME, 300);
  CHECK(pthread_mutex_timedlock(&mutex, &end) == ETIMEDOUT && has_passed(CLOCK_REALTIME, end));
  is_late = 1;
  pthread_mutex_lock(&mutex);
  count = -1;
  pthread_cond_signal(&cond);
  /* Its memory may be used again at once. */
  pthread_cond_destroy(&cond), pthread_cond_init(&cond, NULL);
  pthread_mutex_unlock(&mutex);
  return unused;
}

static void deadlines(void) {
  pthread_condattr_t attr;
  pthread_cond_t monotonic;
  pthread_t thread;
  struct timeval date;
  pthread_condattr_init(&attr), pthread_condattr_setclock(&attr, CLOCK_MONOTONIC), pthread_cond_init(&monotonic, &attr);
  pthread_mutex_lock(&mutex);
  struct timespec end = soon(CLOCK_MONOTONIC, 300);
  CHECK(pthread_cond_timedwait(&monotonic, &mutex, &end) == ETIMEDOUT && has_passed(CLOCK_MONOTONIC, end));
  end = soon(CLOCK_REALTIME, 300);
  CHECK(sem_timedwait(&done, &end) == -1 && errno == ETIMEDOUT && has_passed(CLOCK_REALTIME, end));
  end = soon(CLOCK_MONOTONIC, 700);
  usleep(700);
  CHECK(has_passed(CLOCK_MONOTONIC, end) && gettimeofday(&date, NULL) == 0 && llabs(date.tv_sec - time(NULL)) < 100);
  pthread_cond_destroy(&cond), pthread_cond_init(&cond, NULL);
  pthread_create(&thread, &small, too_late, NULL);
  while (!is_late) usleep(10);
  while (count != -1) pthread_cond_wait(&cond, &mutex);
  pthread_mutex_unlock(&mutex);
  pthread_join(thread, NULL);
}

static void *outlive(void *first) {
  pthread_join(*(pthread_t *)first, NULL);
  printf("the last thread, with no newline");
  return NULL;
}

static void init_mutex(pthread_mutex_t *which, int type) {
  pthread_mutexattr_t attr;
  pthread_mutexattr_init(&attr), pthread_mutexattr_settype(&attr, type);
  pthread_mutex_init(which, &attr);
  pthread_mutexattr_destroy(&attr);
}

int main(int argc, char **argv) {
  for (int index = 1; index < argc; index++) printf("[%s]", argv[index]);
  printf(" %.6f, and input ends: %d\n", pow(sin(argc), 2) + sqrt(argc), getchar() == EOF);
  pthread_attr_init(&small), pthread_attr_setstacksize(&small, PTHREAD_STACK_MIN);
  pthread_barrier_init(&barrier, NULL, THREADS);
  init_mutex(&recursive, PTHREAD_MUTEX_RECURSIVE), init_mutex(&checked, PTHREAD_MUTEX_ERRORCHECK);
  pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
  sem_init(&token, 0, 1), sem_init(&done, 0, 0);

  team("mutexes", mutexes), team("owners", owners), team("spinlocks", spinlocks), team("rwlocks", rwlocks);
  team("semaphores", semaphores), team("barriers", barriers), team("conditions", conditions), team("locals", locals);
  pthread_setspecific(key, &key);
  CHECK(pthread_key_delete(key) == 0 && pthread_key_create(&key, NULL) == 0 && pthread_getspecific(key) == NULL);
  team("atomics", atomics);
  struct triple last = triple;
  printf("%d %d %d %lx %llx %.1f %d %d %d\n", sums.byte, sums.neighbour, sums.half, (unsigned long)sums.word,
         (unsigned long long)sums.wide, real, last.c, swapped, (int)legacy_count);
  team("heap", heap), team("printing", printing);
  files(), detached(), deadlines();

  static pthread_t first, second;
  first = pthread_self();
  pthread_create(&second, &small, outlive, &first);
  pthread_exit(NULL);
}
