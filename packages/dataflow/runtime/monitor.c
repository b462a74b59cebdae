/* Merges the processors' firings into the order of time, so that it makes no odds how far one has run ahead. */
#include "monitor.h"

#include "host.h"

/* Half of what a stamp can hold, which leaves room for the processors to run ahead. */
#define LAST_TIME (time_of(NEVER) / 2)

static Station *earliest_station(const UseCase *use_case) {
  Station *earliest = 0;
  for (Station *each = use_case->stations; each < use_case->stations + use_case->station_count; each++) {
    if (each->reports && (!earliest || each->next.stamp < earliest->next.stamp)) earliest = each;
  }
  return earliest;
}

static void close_iterations(Application *application, uint64_t time) {
  for (;;) {
    Iteration *first = &application->open[application->meter.count & application->mask];
    if (first->actors_done < application->actor_count || first->end > time) return;
    application->latency_sum += first->end - first->start;
    application->latency_max = later(application->latency_max, first->end - first->start);
    meter_add(&application->meter, first->end);
    first->actors_begun = first->actors_done = first->end = 0;
  }
}

/* Once every firing that starts at `time` is known, so is what the buffers then hold. */
static void close_instant(const UseCase *use_case, uint64_t time) {
  for (uint32_t i = 0; i < use_case->application_count; i++) {
    Application *application = &use_case->applications[i];
    for (uint32_t j = 0; j < application->channel_count; j++) {
      ChannelTally *channel = &application->channels[j];
      if (channel->producer->last_start != time) continue;
      uint64_t freed = (channel->consumer->started - is_running(channel->consumer, time)) * channel->consume;
      channel->peak = later(channel->peak, channel->tokens + channel->producer->started * channel->produce - freed);
    }
  }
}

/* Returns the iteration that this firing is the last of to start, or null. */
static const Iteration *count_firing(ActorTally *actor, uint64_t start) {
  Application *application = actor->application;
  close_iterations(application, start);
  Iteration *iteration = &application->open[actor->iteration & application->mask];
  actor->started++;
  actor->start_sum += start;
  actor->last_start = start;
  if (actor->firing == 0 && iteration->actors_begun++ == 0) iteration->start = start;
  if (++actor->firing < actor->repetition) return 0;
  actor->firing = 0;
  actor->iteration++;
  iteration->end = later(iteration->end, start + actor->time);
  return ++iteration->actors_done == application->actor_count ? iteration : 0;
}

/* Returns what has gone wrong, or null. */
static const char *follow_firings(UseCase *use_case) {
  uint32_t unfinished = 0;
  uint64_t now = 0, last_finish = 0;
  for (uint32_t i = 0; i < use_case->application_count; i++) unfinished += !use_case->applications[i].deadlock;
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
    if (time > now) close_instant(use_case, now);
    now = time;
    ActorTally *actor = &use_case->actors[next->actor];
    if (time_of(end_of(next->stamp, actor->time)) > now + actor->time) return "too many firings in no time\n";
    const Iteration *whole = count_firing(actor, now);
    /* That firing is still a bound on the next. */
    next->is_control = true;
    if (!whole || actor->iteration != use_case->iterations) continue;
    last_finish = later(last_finish, whole->end);
    if (--unfinished == 0 && last_finish < use_case->end) use_case->end = last_finish;
  }
  close_instant(use_case, now);
  for (uint32_t i = 0; i < use_case->application_count; i++) {
    if (!use_case->applications[i].deadlock) close_iterations(&use_case->applications[i], use_case->end);
  }
  return 0;
}

int monitor(UseCase *use_case) {
  Station *const stations = use_case->stations;
  for (uint32_t i = 0; i < use_case->station_count; i++) stations[i].next.is_control = true;
  const char *failure = follow_firings(use_case);
  for (uint32_t i = 0; i < use_case->station_count; i++) {
    if (stations[i].stop) fifo_put(stations[i].stop, 0);
  }
  if (failure) host_print(failure);
  else print_result(use_case);
  return failure != 0;
}
