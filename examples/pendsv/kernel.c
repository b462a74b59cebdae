#include "kernel.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYST_CSR REGISTER(0xe000e010)
#define SYST_RVR REGISTER(0xe000e014)
#define ICSR REGISTER(0xe000ed04)
#define SHPR3 REGISTER(0xe000ed20)

/* A task's stack holds R4 to R11 and its EXC_RETURN, and above them the frame that the core pushes. */
enum { SAVED_RETURN = 8, SAVED_PC = 15, SAVED_XPSR = 16, SAVED_WORDS = 17 };

volatile uint32_t ticks;

/* The tasks are a ring. `main` becomes the idle task. */
static Task idle = {.next = &idle};
static Task *current = &idle;

static void lock(void) { __asm__ volatile("cpsid i" ::: "memory"); }

/* PendSV has the lowest priority, so the switch waits until no other handler runs. */
static void unlock_and_reschedule(void) {
  ICSR = 1 << 28;
  __asm__ volatile("dsb; cpsie i; isb" ::: "memory");
}

static int is_ready(const Task *task) {
  return task->awaited ? task->awaited->count > 0 : ticks >= task->wakes_at;
}

/* Takes the stack pointer of the task that leaves, and returns that of the one to run. */
__attribute__((used)) static uint32_t *schedule(uint32_t *sp) {
  Task *best = &idle, *task = current;
  current->sp = sp;
  do {
    task = task->next;
    if (task->priority > best->priority && is_ready(task)) best = task;
  } while (task != current);
  if (best->awaited) best->awaited->count--;
  best->awaited = 0;
  current = best;
  return best->sp;
}

/* Bit 4 of EXC_RETURN is clear for a task that has used floating point. Only such a task pays for those registers. */
__attribute__((naked)) void on_pendsv(void) {
  __asm__("mrs r0, psp; tst lr, #16; it eq; vstmdbeq r0!, {s16-s31}; stmdb r0!, {r4-r11, lr}\n"
          "cpsid i; bl schedule; cpsie i\n"
          "ldmia r0!, {r4-r11, lr}; tst lr, #16; it eq; vldmiaeq r0!, {s16-s31}; msr psp, r0; bx lr");
}

void on_tick(void) {
  ticks++;
  unlock_and_reschedule();
}

void task_create(Task *task, void (*body)(void), int priority) {
  task->sp = task->stack + STACK_WORDS - SAVED_WORDS;
  task->sp[SAVED_RETURN] = 0xfffffffd;
  task->sp[SAVED_PC] = (uint32_t)body & ~1u;
  task->sp[SAVED_XPSR] = 1 << 24;
  task->priority = priority;
  task->next = idle.next;
  idle.next = task;
}

void kernel_start(uint32_t cycles_per_tick) {
  lock();
  SHPR3 = 0x80ff0000;
  SYST_RVR = cycles_per_tick - 1;
  SYST_CSR = 7;
  __asm__ volatile("msr psp, %0; msr control, %1; isb" : : "r"(idle.stack + STACK_WORDS), "r"(2));
  unlock_and_reschedule();
  for (;;) __asm__ volatile("wfi");
}

void delay(uint32_t duration) {
  lock();
  current->wakes_at = ticks + duration;
  unlock_and_reschedule();
}

void take(Semaphore *semaphore) {
  lock();
  current->awaited = semaphore;
  unlock_and_reschedule();
}

void give(Semaphore *semaphore) {
  lock();
  semaphore->count++;
  unlock_and_reschedule();
}
