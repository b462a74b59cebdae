/* Quicksort on work-stealing queues: a thread takes its own newest part, or another's oldest. Arguments: repeats, keys. */
#include "team.h"

enum { SMALLEST_TASK = 1024, SHORT = 12, ROOM = 1024 };

struct task { uint32_t *first, *end; };

struct queue {
  pthread_mutex_t lock;
  volatile unsigned oldest, next;
  struct task tasks[ROOM];
};

static int count, repeats;
static uint32_t *keys;
static struct queue *queues;
static volatile int unsorted;

static void push(struct queue *queue, struct task task) {
  pthread_mutex_lock(&queue->lock);
  queue->tasks[queue->next++ % ROOM] = task;
  pthread_mutex_unlock(&queue->lock);
}

/* A look without the lock is only a hint, so `--races` is told to leave it out. */
__asm__(".pushsection .tandemsim.suppress\n.asciz \"looks_empty\"\n.popsection");
static int looks_empty(const struct queue *queue) { return queue->oldest == queue->next; }

static int take(struct queue *queue, struct task *task, int is_own) {
  if (looks_empty(queue)) return 0;
  pthread_mutex_lock(&queue->lock);
  int has_one = queue->oldest != queue->next;
  if (has_one) *task = queue->tasks[(is_own ? --queue->next : queue->oldest++) % ROOM];
  pthread_mutex_unlock(&queue->lock);
  return has_one;
}

static uint32_t *partition(uint32_t *low, uint32_t *end) {
  uint32_t *high = end - 1, pivot = low[(high - low) / 2];
  for (;; low++, high--) {
    while (*low < pivot) low++;
    while (*high > pivot) high--;
    if (low >= high) return high + 1;
    uint32_t held = *low;
    *low = *high, *high = held;
  }
}

static void sort(uint32_t *first, uint32_t *end) {
  for (uint32_t *middle; end - first > SHORT; first = middle) sort(first, middle = partition(first, end));
  for (uint32_t *next = first + 1; next < end; next++) {
    uint32_t key = *next, *place = next;
    for (; place > first && place[-1] > key; place--) *place = place[-1];
    *place = key;
  }
}

static void work(int self) {
  for (int repeat = 0; repeat < repeats; repeat++) {
    for (int index = share(count, self), end = share(count, self + 1); index < end; index++) keys[index] = scramble(keys[index] + index);
    if (self == 0) unsorted = count, push(queues, (struct task){keys, keys + count});
    meet();
    for (struct task task; unsorted > 0;) {
      int found = take(&queues[self], &task, 1);
      for (int other = 0; !found && other < team_size; other++) found = take(&queues[other], &task, 0);
      if (!found) continue;
      for (uint32_t *middle; task.end - task.first > SMALLEST_TASK; task.end = middle)
        push(&queues[self], (struct task){middle = partition(task.first, task.end), task.end});
      sort(task.first, task.end);
      __atomic_fetch_sub(&unsorted, task.end - task.first, __ATOMIC_SEQ_CST);
    }
    meet();
  }
}

int main(int argc, char **argv) {
  repeats = argument(argc, argv, 1, 1);
  count = argument(argc, argv, 2, 1 << 20);
  form_team();
  keys = allocate(count, sizeof *keys);
  queues = allocate(team_size, sizeof *queues);
  run_team(work);
  for (int index = 1; index < count; index++)
    if (keys[index - 1] > keys[index]) return puts("steal: out of order"), 1;
  printf("steal %08lx\n", (unsigned long)checksum(keys, count));
}
