#include "kernel.h"

#include <stddef.h>

#include "board.h"

enum { SYSTEM_MODE = 0x1f };

/* Shared with start.S, as is choose_task. */
Task *current_task;
_Noreturn void run_next_task(void);

static Task *tasks; /* the most urgent first */
static Task idle_task;
static volatile unsigned ticks, idle_ticks;

/* Every exception ends here. The idle task never blocks, so there is always one to find. */
Task *choose_task(void) {
  Task *task = tasks;
  while (task->awaited) task = task->next;
  return current_task = task;
}

/* A task's CPSR is saved with its registers, so it may do this with interrupts masked. */
static void reschedule(void) {
  __asm__ volatile("svc 0" : : : "memory");
}

/* Any address can be waited on. The caller masks interrupts, and tests its condition again afterwards. */
static void block_on(const void *object) {
  current_task->awaited = object;
  reschedule();
}

static void wake_all(const void *object) {
  for (Task *task = tasks; task; task = task->next) {
    if (task->awaited == object) task->awaited = NULL;
  }
}

static void end_task(void) {
  mask_interrupts();
  block_on(current_task); /* which nothing wakes */
}

void task_create(Task *task, unsigned priority, void (*body)(void)) {
  task->priority = priority;
  task->context.sp = (uint32_t)task->stack + sizeof task->stack;
  task->context.lr = (uint32_t)end_task;
  task->context.pc = (uint32_t)body;
  task->context.cpsr = SYSTEM_MODE;

  Task **link = &tasks;
  while (*link && (*link)->priority >= priority) link = &(*link)->next;
  task->next = *link;
  *link = task;
}

static void on_tick(void) {
  ticks++;
  if (current_task == &idle_task) idle_ticks++;
  for (Task *task = tasks; task; task = task->next) {
    if (task->alarm == ticks) wake_all(&task->alarm);
  }
}

static void idle(void) {
  for (;;) wait_for_interrupt();
}

void kernel_start(void) {
  task_create(&idle_task, 0, idle);
  board_start_tick(on_tick);
  run_next_task();
}

unsigned kernel_ticks(void) {
  return ticks;
}

unsigned kernel_idle_ticks(void) {
  return idle_ticks;
}

void task_delay(unsigned duration) {
  uint32_t saved = mask_interrupts();
  current_task->alarm = ticks + duration;
  if (duration > 0) block_on(&current_task->alarm);
  restore_interrupts(saved);
}

void queue_send(Queue *queue, unsigned item) {
  uint32_t saved = mask_interrupts();
  while (queue->sent - queue->received == QUEUE_CAPACITY) block_on(queue);
  queue->items[queue->sent++ % QUEUE_CAPACITY] = item;
  wake_all(queue);
  reschedule();
  restore_interrupts(saved);
}

unsigned queue_receive(Queue *queue) {
  uint32_t saved = mask_interrupts();
  while (queue->sent == queue->received) block_on(queue);
  unsigned item = queue->items[queue->received++ % QUEUE_CAPACITY];
  wake_all(queue);
  reschedule();
  restore_interrupts(saved);
  return item;
}
