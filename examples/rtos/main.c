/*
 * All that is printed follows from ticks and priorities, and nothing from how long an instruction takes, provided
 * that the work which a tick sets off is done before the next.
 */
#include "board.h"
#include "kernel.h"

enum { ITEMS = 5, IDLE_SECONDS = 10 };

static Queue squares;
static volatile unsigned spins;
static volatile bool stop_spinning;

/* It is faster than the consumer, so it comes to block on a full queue. */
static void producer(void) {
  for (unsigned n = 1; n <= ITEMS; n++) {
    task_delay(1);
    queue_send(&squares, n * n);
    board_print("tick %u: producer sent %u\n", kernel_ticks(), n * n);
  }
}

static void consumer(void) {
  unsigned spins_seen = 0;
  for (unsigned n = 1; n <= ITEMS; n++) {
    unsigned square = queue_receive(&squares);
    const char *verdict = spins != spins_seen ? "preempted" : "starved";
    spins_seen = spins;
    board_print("tick %u: consumer got %u, and has %s the spinner\n", kernel_ticks(), square, verdict);
    task_delay(4);
  }
  stop_spinning = true;
  task_delay(10);
  board_print("tick %u: done, after %u idle ticks\n", kernel_ticks(), kernel_idle_ticks());
  board_exit(0);
}

/* Its loop never calls the kernel, so only an interrupt can take the processor from it. */
static void spinner(void) {
  board_print("tick %u: spinner starts\n", kernel_ticks());
  /* The first n odd numbers add up to n squared, unless a context switch has lost a register. */
  unsigned n = 0, sum = 0;
  while (!stop_spinning) {
    sum += 2 * n + 1;
    spins = ++n;
  }
  board_print("tick %u: spinner stops, with its sum %s\n", kernel_ticks(), sum == spins * spins ? "right" : "wrong");
}

static void sleeper(void) {
  for (unsigned second = 1; second <= IDLE_SECONDS; second++) {
    task_delay(TICKS_PER_SECOND);
    board_print("tick %u: second %u\n", kernel_ticks(), second);
  }
  board_exit(0);
}

int main(void) {
  static Task tasks[3];
  if (board_argument_is("idle")) {
    task_create(&tasks[0], 1, sleeper);
  } else {
    task_create(&tasks[0], 3, producer);
    task_create(&tasks[1], 2, consumer);
    task_create(&tasks[2], 1, spinner);
  }
  kernel_start();
}
