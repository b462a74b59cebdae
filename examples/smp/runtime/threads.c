/* Any number of threads on the cores. A thread keeps its core until it waits or yields, since nothing pre-empts it. */
#include "runtime.h"
#include <errno.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { STACK_SIZE = 256 << 10, MAIN_STACK_SIZE = 1 << 20, CHECK_IN_LAPS = 500 };
enum { FDT_BEGIN_NODE = 1, FDT_PROP = 3, FDT_END = 9 };

struct context {
  void (*resume)(void);
  void *stack;
  uint32_t others[12];
};

struct thread {
  struct context context, *scheduler;
  struct thread *next;
  /* Set while it gives its core up in order to wait. */
  volatile int *word;
  int value;
  void *(*function)(void *), *result, *tls;
  int is_finished;
  /* The thread and whoever joins or detaches it both let go of it, and the second frees it. */
  volatile int is_done, is_released;
};

void switch_context(struct context *from, struct context *to);
void set_thread_pointer(void *tls);
extern char tls_image[], tls_image_end[], tls_end[], tls_alignment[];

/* The lock is for the lists and the counts. */
static spinlock lock;
static struct thread *volatile ready, *last_ready, *volatile sleepers, *finished;
static volatile int cores, threads;
/* A key's version is odd while it exists. A thread's value counts only if it was set for that version. */
static struct { unsigned version; void (*destructor)(void *); } keys[PTHREAD_KEYS_MAX];
static __thread struct thread *self;
static __thread struct { unsigned version; const void *value; } specifics[PTHREAD_KEYS_MAX];
__thread struct pthread_cleanup_ *pthread_cleanups_;

RACES_ON_PURPOSE("schedule");
RACES_ON_PURPOSE("sched_yield");
RACES_ON_PURPOSE("wait_while");
RACES_ON_PURPOSE("wake");
RACES_ON_PURPOSE("put_away");
RACES_ON_PURPOSE("start_core");
RACES_ON_PURPOSE("count_cores");

int count_cores(void) { return cores; }
pthread_t pthread_self(void) { return self; }

static void make_ready(struct thread *thread) {
  thread->next = NULL;
  thread->word = NULL;
  if (ready) last_ready->next = thread;
  else ready = thread;
  last_ready = thread;
}

/* A thread's context is saved before it comes onto a list, from which another core may take it at once. */
static void put_away(struct thread *thread) {
  spin_lock(&lock);
  thread->next = sleepers;
  sleepers = thread;
  fence();
  if (!thread->word || *thread->word != thread->value) {
    sleepers = thread->next;
    make_ready(thread);
  }
  spin_unlock(&lock);
}

/* The thread's stack is no longer in use. Its memory is freed later, by a thread, since `free` may have to wait. */
static void bury(struct thread *thread) {
  fence();
  thread->is_done = 1;
  wake(&thread->is_done);
  if (!swap(&thread->is_released, 1) || thread->function == run_main) return;
  spin_lock(&lock);
  thread->next = finished;
  finished = thread;
  spin_unlock(&lock);
}

static _Noreturn void schedule(void) {
  for (struct context here;;) {
    while (!ready) {}
    spin_lock(&lock);
    struct thread *thread = ready;
    if (thread) ready = thread->next;
    spin_unlock(&lock);
    if (!thread) continue;
    thread->scheduler = &here;
    set_thread_pointer(thread->tls);
    self = thread;
    switch_context(&here, &thread->context);
    if (thread->is_finished) bury(thread);
    else put_away(thread);
  }
}

int sched_yield(void) {
  if (ready) switch_context(&self->context, self->scheduler);
  return 0;
}

int busy(int error) { return sched_yield(), error; }

void wait_while(volatile int *word, int value) {
  while (*word == value) {
    if (!ready) continue;
    self->word = word;
    self->value = value;
    switch_context(&self->context, self->scheduler);
  }
  fence();
}

void wake(volatile int *word) {
  fence();
  if (!sleepers) return;
  spin_lock(&lock);
  for (struct thread *volatile *link = &sleepers, *thread; (thread = *link);) {
    if (thread->word != word) link = &thread->next;
    else *link = thread->next, make_ready(thread);
  }
  spin_unlock(&lock);
}

/* Returns whether it has called any. */
static int call_destructors(void) {
  int has_called = 0;
  for (int key = 0; key < PTHREAD_KEYS_MAX; key++) {
    void *value = pthread_getspecific(key);
    if (!value || !keys[key].destructor) continue;
    specifics[key].value = NULL;
    keys[key].destructor(value);
    has_called = 1;
  }
  return has_called;
}

void pthread_exit(void *result) {
  while (pthread_cleanups_) pthread_cleanup_pop_(1);
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS && call_destructors(); round++) {}
  spin_lock(&lock);
  int is_last = --threads == 0;
  spin_unlock(&lock);
  if (is_last) exit(0);
  self->result = result;
  self->is_finished = 1;
  for (;;) switch_context(&self->context, self->scheduler);
}

static void enter(void) { pthread_exit(self->function(self->result)); }

static size_t bytes_for(size_t stack_size) {
  return (sizeof(struct thread) + (size_t)tls_alignment + (tls_end - tls_image) + stack_size + 32) & -16;
}

static void launch(struct thread *thread, size_t bytes, void *(*function)(void *), void *argument, int is_detached) {
  *thread = (struct thread){.function = function, .result = argument, .is_released = is_detached};
  thread->tls = (void *)(((uintptr_t)(thread + 1) + (size_t)tls_alignment - 1) & -(size_t)tls_alignment);
  memset(thread->tls, 0, tls_end - tls_image);
  memcpy(thread->tls, tls_image, tls_image_end - tls_image);
  thread->context.resume = enter;
  thread->context.stack = (void *)(((uintptr_t)thread + bytes) & -16);
  spin_lock(&lock);
  threads++;
  make_ready(thread);
  spin_unlock(&lock);
}

int pthread_attr_init(pthread_attr_t *attr) { return *attr = (pthread_attr_t){STACK_SIZE, PTHREAD_CREATE_JOINABLE}, 0; }

int pthread_create(pthread_t *id, const pthread_attr_t *attr, void *(*function)(void *), void *argument) {
  spin_lock(&lock);
  struct thread *unused = finished;
  finished = NULL;
  spin_unlock(&lock);
  for (struct thread *next; unused; unused = next) next = unused->next, free(unused);
  if (attr && attr->stack_size > PTRDIFF_MAX) return EAGAIN;
  size_t bytes = bytes_for(attr ? attr->stack_size : STACK_SIZE);
  struct thread *thread = *id = malloc(bytes);
  if (!thread) return EAGAIN;
  launch(thread, bytes, function, argument, attr && attr->detach_state == PTHREAD_CREATE_DETACHED);
  return 0;
}

int pthread_join(pthread_t thread, void **result) {
  if (thread == self) return EDEADLK;
  wait_while(&thread->is_done, 0);
  if (result) *result = thread->result;
  return pthread_detach(thread);
}

int pthread_detach(pthread_t thread) {
  if (swap(&thread->is_released, 1) && thread->function != run_main) free(thread);
  return 0;
}

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
  spin_lock(&lock);
  int unused = 0;
  while (unused < PTHREAD_KEYS_MAX && keys[unused].version % 2 == 1) unused++;
  if (unused < PTHREAD_KEYS_MAX) keys[*key = unused].version++, keys[unused].destructor = destructor;
  spin_unlock(&lock);
  return unused < PTHREAD_KEYS_MAX ? 0 : EAGAIN;
}

static int exists(pthread_key_t key) { return key < PTHREAD_KEYS_MAX && keys[key].version % 2 == 1; }

int pthread_key_delete(pthread_key_t key) { return exists(key) ? (keys[key].version++, 0) : EINVAL; }

int pthread_setspecific(pthread_key_t key, const void *value) {
  if (!exists(key)) return EINVAL;
  return specifics[key].version = keys[key].version, specifics[key].value = value, 0;
}

void *pthread_getspecific(pthread_key_t key) { return specifics[key].version == keys[key].version ? (void *)specifics[key].value : NULL; }

static uint32_t big_endian(const uint8_t *at) { return at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3]; }

static int cores_in(const uint8_t *tree) {
  int count = 0;
  for (uint32_t at = big_endian(tree + 8), token; (token = big_endian(tree + at)) != FDT_END; at = (at + 3) & ~3u) {
    at += 4;
    if (token == FDT_PROP) at += 8 + big_endian(tree + at);
    if (token != FDT_BEGIN_NODE) continue;
    count += memcmp(tree + at, "cpu@", 4) == 0;
    at += strlen((const char *)tree + at) + 1;
  }
  return count;
}

/* Each core checks in. The first waits for as many as a device tree has, or with none, until no more come. */
_Noreturn void start_core(int index, const uint8_t *tree) {
  spin_lock(&lock);
  cores++;
  spin_unlock(&lock);
  if (index != 0) schedule();
  for (int expected = tree ? cores_in(tree) : 0; cores < expected;) {}
  for (int seen = cores, laps = 0; laps < CHECK_IN_LAPS; laps++)
    if (cores != seen) seen = cores, laps = 0;
  static struct thread first[MAIN_STACK_SIZE / sizeof(struct thread)];
  launch(first, sizeof first, run_main, NULL, 0);
  schedule();
}
