/* POSIX's unnamed semaphores. */
#pragma once
#include <time.h>

#define SEM_VALUE_MAX 0x7fffffff

typedef struct { volatile int lock, value; } sem_t;

int sem_init(sem_t *, int shared, unsigned value);
int sem_destroy(sem_t *);
int sem_post(sem_t *);
int sem_wait(sem_t *);
int sem_trywait(sem_t *);
int sem_timedwait(sem_t *, const struct timespec *deadline);
int sem_getvalue(sem_t *, int *value);
