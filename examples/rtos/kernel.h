/* A preemptive kernel with fixed priorities: the most urgent task that is ready always runs. */
#ifndef KERNEL_H
#define KERNEL_H

#include <stdint.h>

/* start.S knows this layout. */
typedef struct {
  uint32_t r[13], sp, lr, pc, cpsr;
} Context;

/* Its fields are the kernel's. */
typedef struct Task {
  Context context;
  struct Task *next;
  unsigned priority;
  const void *awaited; /* null while it is ready */
  unsigned alarm;      /* the tick at which its delay ends */
  uint64_t stack[128];
} Task;

enum { QUEUE_CAPACITY = 2 };

/* Empty when zeroed. */
typedef struct {
  unsigned items[QUEUE_CAPACITY];
  unsigned sent, received;
} Queue;

/* Call it before kernel_start. A higher priority is more urgent, and 0 is the idle task's. The body may return. */
void task_create(Task *task, unsigned priority, void (*body)(void));
_Noreturn void kernel_start(void);

unsigned kernel_ticks(void);
/* How many ticks have found the processor idle. */
unsigned kernel_idle_ticks(void);

/* These block the calling task. */
void task_delay(unsigned ticks);
void queue_send(Queue *queue, unsigned item);
unsigned queue_receive(Queue *queue);

#endif
