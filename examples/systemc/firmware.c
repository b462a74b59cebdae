/* Gives the filter jobs, works each out in software meanwhile, and compares the two. */
#include "chip.h"
#include "library.h"

#define MAX_SAMPLES 8192
#define REGISTER(address) (*(volatile uint32_t *)(address))

static SHARED Job job;
static SHARED int16_t input[MAX_SAMPLES], output[MAX_SAMPLES];

static const struct {
  const char *name;
  int16_t taps[TAPS];
} FILTERS[] = {
    {"low-pass", {455, 910, 1365, 1820, 2276, 2731, 3186, 3641, 3641, 3186, 2731, 2276, 1820, 1365, 910, 455}},
    {"difference", {16384, -16384}},
    /* Its gain is above one, so it saturates. */
    {"echo", {[0] = 32767, [7] = 16384, [15] = 8192}},
};

/* The memory clobbers here and below keep accesses to a job on their side of the message. */
static void send(uint32_t message) {
  __asm__ volatile("" ::: "memory");
  REGISTER(FILTER_BOX + BOX_DATA) = message;
}

/* An interrupt wakes the core even while it is masked, so no handler is needed. */
static uint32_t receive(void) {
  while (REGISTER(CORE_BOX + BOX_LEVEL) == 0) __asm__ volatile("mcr p15, 0, r0, c7, c0, 4");
  __asm__ volatile("" ::: "memory");
  return REGISTER(CORE_BOX + BOX_DATA);
}

static int16_t filtered(const int16_t *taps, const int16_t *samples, uint32_t n) {
  int64_t sum = 1 << (FRACTION_BITS - 1);
  for (uint32_t k = 0; k < TAPS && k <= n; k++) sum += taps[k] * samples[n - k];
  sum >>= FRACTION_BITS;
  return sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum;
}

/* Returns the number of samples that the filter got wrong. */
static uint32_t try_filter(uint32_t index, uint32_t length) {
  static int16_t samples[MAX_SAMPLES], expected[MAX_SAMPLES];
  const int16_t *taps = FILTERS[index].taps;
  for (uint32_t n = 0; n < length; n++) input[n] = samples[n] = (int16_t)random_at(index, n);
  job = (Job){.input = (uintptr_t)input, .output = (uintptr_t)output, .length = length};
  memcpy(job.taps, taps, sizeof job.taps);
  send((uintptr_t)&job);

  for (uint32_t n = 0; n < length; n++) expected[n] = filtered(taps, samples, n);

  if (receive() != (uintptr_t)&job) return length;
  uint32_t wrong = 0, peak = 0;
  for (uint32_t n = 0; n < length; n++) {
    int16_t sample = output[n];
    wrong += sample != expected[n];
    if (magnitude(sample) > peak) peak = magnitude(sample);
  }
  print_format("cpu: %s has a peak of %u, and %u wrong samples\n", FILTERS[index].name, peak, wrong);
  return wrong;
}

/* The run ends only when the filter has exited too, so every way out of main stops it. */
int main(void) {
  uint32_t length = 4096, wrong = 0;
  if (!read_parameters(&(Parameter){&length, 1, MAX_SAMPLES}, 1)) {
    send(MESSAGE_STOP);
    exit_with_usage("firmware.elf [samples, 1 to 8192]");
  }
  REGISTER(CORE_BOX + BOX_ENABLE) = 1;
  for (uint32_t index = 0; index < LENGTH(FILTERS); index++) wrong += try_filter(index, length);
  send(MESSAGE_STOP);
  if (wrong > 0) fail("the filter and the firmware disagree");
  print("cpu: all samples are right\n");
  return 0;
}
