/* What the programs have in common: a thread for each core, and a barrier for all of them. */
#pragma once
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int team_size;
static pthread_barrier_t team_barrier;
static void (*team_work)(int self);

static inline void meet(void) { pthread_barrier_wait(&team_barrier); }

/* Where a thread's share of so many items starts, and the one before ends. */
static inline int share(int items, int thread) { return (int64_t)items * thread / team_size; }

static inline int argument(int argc, char **argv, int index, int otherwise) { return index < argc ? atoi(argv[index]) : otherwise; }

static inline uint32_t scramble(uint32_t value) {
  value = (value ^ value >> 16) * 0x45d9f3b;
  value = (value ^ value >> 16) * 0x45d9f3b;
  return value ^ value >> 16;
}

static inline void *allocate(size_t count, size_t size) {
  void *memory = calloc(count, size);
  if (!memory) puts("out of memory"), exit(1);
  return memory;
}

static inline uint32_t checksum(const void *data, size_t words) {
  uint32_t sum = 0;
  for (size_t index = 0; index < words; index++) sum = 31 * sum + ((const uint32_t *)data)[index];
  return sum;
}

static inline void *team_member(void *self) { return team_work((intptr_t)self), NULL; }

static inline void form_team(void) {
  team_size = sysconf(_SC_NPROCESSORS_ONLN);
  pthread_barrier_init(&team_barrier, NULL, team_size);
}

static inline void run_team(void (*work)(int self)) {
  pthread_t *threads = allocate(team_size, sizeof *threads);
  team_work = work;
  for (intptr_t self = 1; self < team_size; self++)
    if (pthread_create(&threads[self], NULL, team_member, (void *)self)) puts("out of memory"), exit(1);
  work(0);
  for (int self = 1; self < team_size; self++) pthread_join(threads[self], NULL);
  free(threads);
}
