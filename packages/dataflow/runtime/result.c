/* Prints a use-case's figures as JSON, under the keys that `tandemsim sdf --json` has for them. */
#include "host.h"
#include "monitor.h"

enum { DECIMALS = 9, MAX_DIGITS = 20 };

static void print_text(const char *before, const char *text) {
  host_print(before);
  host_print(text);
}

static void print_ratio(const char *before, uint64_t numerator, uint64_t denominator) {
  char text[MAX_DIGITS + 1 + DECIMALS + 1];
  char *first = text + MAX_DIGITS, *last = first;
  uint64_t whole = numerator / denominator, rest = numerator % denominator;
  do *--first = '0' + whole % 10;
  while ((whole /= 10) > 0);
  if (rest > 0) *last++ = '.';
  for (int place = 0; place < DECIMALS && rest > 0; place++) {
    *last++ = '0' + rest * 10 / denominator;
    rest = rest * 10 % denominator;
  }
  *last = 0;
  print_text(before, first);
}

static void print_count(const char *before, uint64_t count) { print_ratio(before, count, 1); }

/* The sum, over an actor's firings, of the time from each start to `end`. */
static uint64_t time_since_starts(const ActorTally *actor, uint64_t end) {
  return actor->started * end - actor->start_sum;
}

static uint64_t busy_time(const ActorTally *actor, uint64_t end) {
  return actor->started * actor->time - (is_running(actor, end) ? actor->last_start + actor->time - end : 0);
}

static void print_buffer(const ChannelTally *channel, uint64_t end) {
  uint64_t claimed = channel->produce * time_since_starts(channel->producer, end);
  uint64_t freed = channel->consume * (time_since_starts(channel->consumer, end) - busy_time(channel->consumer, end));
  print_text("\n        { \"name\": ", channel->name);
  print_count(", \"maxOccupancy\": ", channel->peak);
  print_ratio(", \"meanOccupancy\": ", channel->tokens * end + claimed - freed, end);
  host_print(" }");
}

static void print_application(const UseCase *use_case, const Application *application) {
  const uint64_t count = application->meter.count, scale = use_case->scale;
  print_text("\n    {\n      \"name\": ", application->name);
  print_count(",\n      \"iterations\": ", count);
  if (count > 0) {
    Period period = meter_period(&application->meter);
    print_ratio(",\n      \"period\": ", period.time, period.iterations * scale);
    print_ratio(",\n      \"latency\": { \"mean\": ", application->latency_sum, count * scale);
    print_ratio(", \"max\": ", application->latency_max, scale);
    host_print(" }");
  } else {
    host_print(",\n      \"period\": null,\n      \"latency\": null");
  }
  if (application->deadlock) print_text(",\n      \"deadlock\": ", application->deadlock);
  host_print(",\n      \"actors\": [");
  for (uint32_t i = 0; i < application->actor_count; i++) {
    if (i > 0) host_print(",");
    print_text("\n        { \"name\": ", application->actors[i].name);
    print_count(", \"firings\": ", application->actors[i].started);
    host_print(" }");
  }
  host_print("\n      ],\n      \"buffers\": [");
  for (uint32_t i = 0; i < application->channel_count; i++) {
    if (i > 0) host_print(",");
    print_buffer(&application->channels[i], use_case->end);
  }
  host_print("\n      ]\n    }");
}

static void print_processor(const UseCase *use_case, uint32_t index) {
  uint64_t busy = 0;
  for (uint32_t i = 0; i < use_case->actor_count; i++) {
    if (use_case->actors[i].processor == index) busy += busy_time(&use_case->actors[i], use_case->end);
  }
  print_text("\n    { \"name\": ", use_case->stations[index].name);
  print_ratio(", \"utilisation\": ", busy, use_case->end);
  host_print(" }");
}

void print_result(const UseCase *use_case) {
  print_ratio("{\n  \"time\": ", use_case->end, use_case->scale);
  host_print(",\n  \"applications\": [");
  for (uint32_t i = 0; i < use_case->application_count; i++) {
    if (i > 0) host_print(",");
    print_application(use_case, &use_case->applications[i]);
  }
  host_print("\n  ],\n  \"processors\": [");
  for (uint32_t i = 0; i < use_case->station_count; i++) {
    if (i > 0) host_print(",");
    print_processor(use_case, i);
  }
  host_print("\n  ]\n}\n");
}
