/* Clocks and sleeping, in simulated time. No timer is needed: a thread that sleeps polls the host's count of cycles. */
#include "runtime.h"
#include <errno.h>
#include <pthread.h>
#include <semihost.h>
#include <sys/time.h>
#include <unistd.h>

enum { BILLION = 1000000000, LAPS_BETWEEN_POLLS = 2000 };

static struct timespec elapsed(void) {
  uint64_t cycles = sys_semihost_elapsed(), rate = sys_semihost_tickfreq();
  return (struct timespec){cycles / rate, cycles % rate * BILLION / rate};
}

/* The date at which the run began. Threads that race here each find a good one, and the first is kept. */
static time_t epoch(void) {
  static volatile uint32_t seconds;
  while (seconds == 0) {
    time_t before = elapsed().tv_sec, date = sys_semihost_time();
    if (elapsed().tv_sec == before) __sync_bool_compare_and_swap(&seconds, 0, date - before);
  }
  return seconds;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
  *time = elapsed();
  if (clock == CLOCK_REALTIME) time->tv_sec += epoch();
  return 0;
}

int gettimeofday(struct timeval *restrict time, void *restrict zone) {
  struct timespec now;
  (void)zone;
  clock_gettime(CLOCK_REALTIME, &now);
  *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  return 0;
}

clock_t clock(void) {
  struct timespec now = elapsed();
  return now.tv_sec * CLOCKS_PER_SEC + now.tv_nsec / (BILLION / CLOCKS_PER_SEC);
}

int pause_before(clockid_t clock, const struct timespec *deadline) {
  struct timespec now;
  if (deadline->tv_nsec < 0 || deadline->tv_nsec >= BILLION) return EINVAL;
  clock_gettime(clock, &now);
  if (now.tv_sec != deadline->tv_sec ? now.tv_sec > deadline->tv_sec : now.tv_nsec >= deadline->tv_nsec) return ETIMEDOUT;
  sched_yield();
  for (int lap = 0; lap < LAPS_BETWEEN_POLLS; lap++) __asm__ volatile("");
  return 0;
}

int nanosleep(const struct timespec *length, struct timespec *left) {
  (void)left;
  if (length->tv_sec < 0 || length->tv_nsec < 0 || length->tv_nsec >= BILLION) return errno = EINVAL, -1;
  struct timespec end = elapsed();
  end.tv_nsec += length->tv_nsec;
  end.tv_sec += length->tv_sec + end.tv_nsec / BILLION;
  end.tv_nsec %= BILLION;
  sched_yield();
  while (pause_before(CLOCK_MONOTONIC, &end) == 0) {}
  return 0;
}

int usleep(useconds_t length) { return nanosleep(&(struct timespec){length / 1000000, length % 1000000 * 1000}, NULL); }
unsigned sleep(unsigned seconds) { return nanosleep(&(struct timespec){seconds, 0}, NULL); }
