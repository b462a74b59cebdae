/* Merges the processors' firings into the order of time, so that it makes no odds how far one has run ahead. */
#include "monitor.h"

#include "host.h"

/* Half of what a stamp can hold, which leaves room for the processors to run ahead. */
#define LAST_TIME (time_of(NEVER) / 2)

static Station *earliest_station(const UseCase *use_case) {
  Station *earliest = 0;
  for (Station *each = use_case->stations; each < use_case->stations_end; each++) {
    if (each->applications & use_case->switches && (!earliest || each->next.stamp < earliest->next.stamp)) earliest = each;
  }
  return earliest;
}

static void close_iterations(Application *application, uint64_t time) {
  while (application->meter.count < application->started) {
    Iteration *first = &application->open[application->meter.count & application->mask];
    if (first->end > time) return;
    application->latency_sum += first->end - first->start;
    application->latency_max = later(application->latency_max, first->end - first->start);
    meter_add(&application->meter, first->end);
    first->actors_begun = first->actors_done = first->end = 0;
  }
}

/* Returns the iteration that this firing is the last of to start, or null. */
static const Iteration *count_firing(Progress *actor, uint64_t start, uint64_t end) {
  Application *application = actor->application;
  close_iterations(application, start);
  Iteration *iteration = &application->open[actor->iteration & application->mask];
  if (++actor->phase == actor->phases) actor->phase = 0;
  if (actor->firing == 0 && iteration->actors_begun++ == 0) iteration->start = start;
  if (++actor->firing < actor->repetition) return 0;
  actor->firing = 0;
  actor->iteration++;
  iteration->end = later(iteration->end, end);
  return ++iteration->actors_done == application->actor_count ? iteration : 0;
}

/* Returns what has gone wrong, or null. */
static const char *follow_firings(UseCase *use_case, uint32_t unfinished) {
  uint64_t now = 0, last_finish = 0;
  for (;;) {
    Station *station = earliest_station(use_case);
    Message *next = &station->next;
    uint64_t time = time_of(next->stamp);
    if (time > use_case->end) break;
    if (time > LAST_TIME) return "time overflow: ask for fewer iterations\n";
    if (next->is_control) {
      while (!can_receive(station->reports)) {}
      receive(station->reports, next);
      continue;
    }
    if (HAS_TALLIES && time > now) tally_instant(use_case, now);
    now = time;
    Progress *actor = &use_case->actors[next->actor];
    uint64_t work = actor->times[actor->phase], end = time_of(end_in(actor->slot, next->stamp, work));
    if (work == 0 && end > now) return "too many firings in no time\n";
    if (HAS_TALLIES) tally_firing(use_case, next->actor, now, end);
    const Iteration *whole = count_firing(actor, now, end);
    /* That firing is still a bound on the next. */
    next->is_control = true;
    if (!whole || ++actor->application->started != use_case->iterations) continue;
    last_finish = later(last_finish, whole->end);
    if (--unfinished == 0 && last_finish < use_case->end) use_case->end = last_finish;
  }
  if (HAS_TALLIES) tally_instant(use_case, now);
  for (Application *each = use_case->applications; each < use_case->applications_end; each++) {
    close_iterations(each, use_case->end);
  }
  return 0;
}

static void tell_all(const UseCase *use_case, uint32_t word) {
  for (Station *each = use_case->stations; each < use_case->stations_end; each++) {
    if (each->applications) fifo_put(each->orders, word);
  }
}

int monitor(UseCase *use_case) {
  uint32_t running = 0, bits = 0;
  use_case->switches = host_switches();
  for (const Application *each = use_case->applications; each < use_case->applications_end; each++) {
    if (each->deadlock || !(each->bit & use_case->switches)) continue;
    running++;
    bits |= each->bit;
  }
  for (const uint32_t *refused = use_case->refused; HAS_ORDERS && *refused; refused++) {
    if (*refused == bits) bits = 0;
  }
  tell_all(use_case, bits);
  const char *failure = bits ? follow_firings(use_case, running) : "this use-case cannot run\n";
  tell_all(use_case, 0);
  if (failure) host_print(failure);
  else print_result(use_case);
  return failure != 0;
}
