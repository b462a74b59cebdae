/* What the firmware and the model agree on. Both are little-endian, and lay these structures out alike. */
#ifndef CHIP_H
#define CHIP_H

#include <stdint.h>

/* The core mails the address of a job to the filter, which mails it back when the job is done. */
enum { CORE_BOX = 0x50000000, FILTER_BOX = 0x50000020 };
enum { BOX_DATA = 0x0, BOX_LEVEL = 0x4, BOX_ENABLE = 0x10 };
enum { MESSAGE_STOP = 0 };

enum { TAPS = 16, FRACTION_BITS = 15 };

/* output[n] is the sum of taps[k] * input[n - k], rounded and saturated. Samples before the first count as zero. */
typedef struct {
  uint32_t input, output; /* The addresses of 16-bit samples. */
  uint32_t length;
  int16_t taps[TAPS];
} Job;

#endif
