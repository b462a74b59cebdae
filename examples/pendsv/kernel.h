/* A preemptive kernel with fixed priorities. Tasks of one priority take turns at each tick. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stdint.h>

enum { STACK_WORDS = 256 };

typedef struct {
  volatile int count;
} Semaphore;

typedef struct Task {
  uint32_t *sp;
  struct Task *next;
  int priority;
  uint32_t wakes_at;
  Semaphore *awaited;
  _Alignas(8) uint32_t stack[STACK_WORDS];
} Task;

extern volatile uint32_t ticks;

/* A higher priority is more urgent, and 0 is the idle task's. A task must not return. */
void task_create(Task *task, void (*body)(void), int priority);
_Noreturn void kernel_start(uint32_t cycles_per_tick);
void delay(uint32_t duration);
void take(Semaphore *semaphore);
void give(Semaphore *semaphore);

void on_pendsv(void);
void on_tick(void);

/* These two use semihosting. */
void print(const char *text);
_Noreturn void finish(int status);

int main(void);

#endif
