/* Prints a use-case's figures as JSON, under the keys that `tandemsim sdf --json` has for them. */
#include "host.h"
#include "monitor.h"

enum { DECIMALS = 9, MAX_DIGITS = 20 };

void print_text(const char *before, const char *text) {
  host_print(before);
  host_print(text);
}

void print_ratio(const char *before, uint64_t numerator, uint64_t denominator) {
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

static void print_application(const UseCase *use_case, const Application *application) {
  const uint64_t count = application->meter.count, scale = use_case->scale;
  print_text("\n    {\n      \"name\": ", application->name);
  print_ratio(",\n      \"iterations\": ", count, 1);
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
  if (HAS_TALLIES) print_actors_and_buffers(use_case, application);
  host_print("\n    }");
}

void print_result(const UseCase *use_case) {
  const uint64_t timer = host_timer();
  const char *separator = ",\n  \"applications\": [";
  print_ratio("{\n  \"time\": ", use_case->end, use_case->scale);
  for (const Application *each = use_case->applications; each < use_case->applications_end; each++) {
    if (!(each->bit & use_case->switches)) continue;
    host_print(separator);
    print_application(use_case, each);
    separator = ",";
  }
  host_print("\n  ]");
  if (HAS_TALLIES) print_processors(use_case);
  if (timer > 0) print_ratio(",\n  \"timer\": ", timer, 1);
  host_print("\n}\n");
}
