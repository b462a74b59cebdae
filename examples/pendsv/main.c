/* Two tasks compute in floating point and never call the kernel. A sampler and a reporter run by preempting them. */
#include "kernel.h"

enum { CYCLES_PER_TICK = 25000, SAMPLES = 5 };

static Task circler, doubler, sampler, reporter;
static Semaphore sampled;
static volatile uint32_t sample, circles, doublings;

static void print_number(uint32_t number) {
  if (number >= 10) print_number(number / 10);
  print((char[]){'0' + number % 10, 0});
}

static void require(int condition, const char *complaint) {
  if (condition) return;
  print(complaint);
  finish(1);
}

/* Both keep values in registers across their preemption, and notice if a switch loses one. */
static void circle(void) {
  for (float x = 3, y = 4, before;; circles++) {
    before = x, x = -y, y = before;
    require(x * x + y * y == 25, "the circler has lost a register\n");
  }
}

static void double_and_halve(void) {
  for (float up = 1, down = 7;; doublings++) {
    float factor = doublings & 16 ? 0.5f : 2;
    up *= factor, down /= factor;
    require(up * down == 7, "the doubler has lost a register\n");
  }
}

static void take_samples(void) {
  for (uint32_t count = 1;; count++) {
    delay(count);
    sample = count * count;
    give(&sampled);
  }
}

static void report(void) {
  for (int left = SAMPLES; left > 0; left--) {
    take(&sampled);
    print("tick "), print_number(ticks), print(": sample "), print_number(sample), print("\n");
  }
  require(circles > 0 && doublings > 0, "a task has had no turn\n");
  print("both computing tasks have had turns, and have kept their registers\n");
  finish(0);
}

int main(void) {
  task_create(&circler, circle, 1);
  task_create(&doubler, double_and_halve, 1);
  task_create(&reporter, report, 2);
  task_create(&sampler, take_samples, 3);
  kernel_start(CYCLES_PER_TICK);
}
