/*
 * A small cooperative kernel with the variables and the data layout by which debuggers know FreeRTOS. Its idle task
 * counts the ticks. -DPADDED moves most members, as the integrity checks do. With -DSMP a second hart runs one task.
 */
#include "port.h"

#ifdef PADDED
#define PADDING(name) word name;
#else
#define PADDING(name)
#endif

typedef struct xLIST_ITEM {
  PADDING(before)
  word xItemValue;
  struct xLIST_ITEM *pxNext, *pxPrevious;
  void *pvOwner;
  struct xLIST *pxContainer;
  PADDING(after)
} item;

typedef struct xLIST {
  PADDING(before)
  word uxNumberOfItems;
  item *pxIndex;
  struct { PADDING(before) word xItemValue; item *pxNext, *pxPrevious; } xListEnd;
  PADDING(after)
} list;

typedef struct tskTaskControlBlock {
  word *pxTopOfStack;
#ifdef SMP
  word uxCoreAffinityMask;
#endif
  item xStateListItem, xEventListItem;
  word uxPriority, *pxStack;
#ifdef SMP
  word xTaskRunState, uxTaskAttributes;
#endif
  char pcTaskName[12];
} task;

enum { PRIORITIES = 5, TASKS = 9, STACK_WORDS = 200 };

#ifdef SMP
task *volatile pxCurrentTCBs[2];
#define pxCurrentTCB pxCurrentTCBs[0]
#else
task *volatile pxCurrentTCB;
#endif
list pxReadyTasksLists[PRIORITIES], xDelayedTaskList1, xPendingReadyList, xSuspendedTaskList, xTasksWaitingTermination;
volatile word xSchedulerRunning, uxCurrentNumberOfTasks, xTickCount, produced;
list queue;
task tasks[TASKS];
static word stacks[TASKS][STACK_WORDS] __attribute__((aligned(16)));

static item *end_of(list *of) { return (item *)&of->xListEnd; }

static void empty(list *of) { of->pxIndex = end_of(of)->pxNext = end_of(of)->pxPrevious = end_of(of); }

void append(list *to, item *new) {
  new->pxNext = end_of(to);
  new->pxPrevious = end_of(to)->pxPrevious;
  new->pxPrevious->pxNext = new;
  end_of(to)->pxPrevious = new;
  new->pxContainer = to;
  to->uxNumberOfItems++;
}

static void move(task *which, list *to) {
  item *old = &which->xStateListItem;
  old->pxPrevious->pxNext = old->pxNext;
  old->pxNext->pxPrevious = old->pxPrevious;
  old->pxContainer->uxNumberOfItems--;
  append(to, old);
}

static task *create(void (*code)(void), const char *name, word priority) {
  task *new = &tasks[uxCurrentNumberOfTasks];
  new->pxStack = stacks[uxCurrentNumberOfTasks];
  new->pxTopOfStack = first_frame(new->pxStack + STACK_WORDS, code);
  new->xStateListItem.pvOwner = new->xEventListItem.pvOwner = new;
  new->uxPriority = priority;
  for (int at = 0; name[at]; at++) new->pcTaskName[at] = name[at];
  if (!pxCurrentTCB || priority > pxCurrentTCB->uxPriority) pxCurrentTCB = new;
  uxCurrentNumberOfTasks++;
  append(&pxReadyTasksLists[priority], &new->xStateListItem);
  return new;
}

void vTaskSwitchContext(void) {
  list *ready = &pxReadyTasksLists[PRIORITIES - 1];
  while (ready->uxNumberOfItems == 0) ready--;
  pxCurrentTCB = end_of(ready)->pxNext->pvOwner;
}

word *swap_stacks(word *top) {
  pxCurrentTCB->pxTopOfStack = top;
  vTaskSwitchContext();
  return pxCurrentTCB->pxTopOfStack;
}

static void block(word ticks) {
  pxCurrentTCB->xStateListItem.xItemValue = xTickCount + ticks;
  move(pxCurrentTCB, &xDelayedTaskList1);
}

void vTaskDelay(word ticks) {
  block(ticks);
  yield();
}

static void leave_for(list *where) {
  move(pxCurrentTCB, where);
  yield();
}

void wake(task *which) { move(which, &pxReadyTasksLists[which->uxPriority]); }

void idle(void) {
  for (;;) {
    xTickCount++;
    for (task *each = tasks; each < tasks + TASKS; each++)
      if (each->xStateListItem.pxContainer == &xDelayedTaskList1 && each->xStateListItem.xItemValue == xTickCount) wake(each);
    yield();
  }
}

void produce(word round) {
  vTaskDelay(2);
  produced += round;
}

void worker(void) {
  for (word round = 1; round <= 4; round++) produce(round);
  word ending[] = {0x20026, produced};
  semihost(0x20, ending);
}

void checkpoint(void) {}

void checker(void) {
  for (;;) {
    vTaskDelay(1);
    checkpoint();
  }
}

void holder(void) {
  block(1000);
  hold();
}

void waiter(void) {
  append(&queue, &pxCurrentTCB->xEventListItem);
  leave_for(&xSuspendedTaskList);
}

void parked(void) { leave_for(&xSuspendedTaskList); }

void brief(void) { leave_for(&xTasksWaitingTermination); }

void spinner(void) {
  for (;;) continue;
}

void vTaskStartScheduler(void) {
  xSchedulerRunning = 1;
  checkpoint();
  launch(pxCurrentTCB->pxTopOfStack);
}

int main(word hart) {
#ifdef SMP
  while (hart != 0 && !xSchedulerRunning) continue;
  if (hart != 0) launch(pxCurrentTCBs[1]->pxTopOfStack);
#endif
  for (int priority = 0; priority < PRIORITIES; priority++) empty(&pxReadyTasksLists[priority]);
  empty(&xDelayedTaskList1), empty(&xPendingReadyList), empty(&xSuspendedTaskList), empty(&xTasksWaitingTermination);
  empty(&queue);
  create(idle, "IDLE", 0);
  create(checker, "checker", 1);
  create(parked, "parked", 1);
  create(brief, "brief", 1);
  create(worker, "worker", 2);
  create(waiter, "waiter", 3);
  create(holder, "holder", 4);
#ifdef SMP
  pxCurrentTCBs[1] = create(spinner, "spinner", 0);
#endif
  vTaskStartScheduler();
}
