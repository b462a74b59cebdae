/* Fixed-point audio: a FIR filter, a biquad, a window and an FFT, which compile to the DSP multiplies in ARM state. */
#include <math.h>

#include "guest.h"

enum { FRAME_BITS = 8, FRAME = 1 << FRAME_BITS, TAPS = 32, FRAMES_PER_REPEAT = 4 };

typedef struct {
  int16_t real, imaginary;
} Complex;

static int16_t sine[FRAME], taps[TAPS], history[TAPS + FRAME];

static int32_t saturating_add(int32_t a, int32_t b) {
#ifndef __ARM_FEATURE_DSP
  int32_t sum;
  return __builtin_add_overflow(a, b, &sum) ? (a < 0 ? INT32_MIN : INT32_MAX) : sum;
#else
  return __builtin_arm_qadd(a, b);
#endif
}

static int16_t clip(int32_t value) {
  return value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value;
}

static int16_t cosine(unsigned phase) {
  return sine[(phase + FRAME / 4) % FRAME];
}

static void design_filters(void) {
  for (int i = 0; i < FRAME; i++) sine[i] = 32767 * sinf(2 * (float)M_PI * i / FRAME);
  for (int i = 0; i < TAPS; i++) {
    float x = (i - (TAPS - 1) / 2.0f) * 0.8f;
    taps[i] = 8000 * sinf(x) / x * (0.54f - 0.46f * cosf(2 * (float)M_PI * i / (TAPS - 1)));
  }
}

static void record_frame(void) {
  unsigned low = 1 + random_below(20), high = 30 + random_below(90);
  memmove(history, history + FRAME, TAPS * sizeof history[0]);
  for (unsigned i = 0; i < FRAME; i++) {
    history[TAPS + i] = sine[i * low % FRAME] / 2 + sine[i * high % FRAME] / 4 + (int16_t)random_word() / 8;
  }
}

static void low_pass(int16_t *output) {
  for (int i = 0; i < FRAME; i++) {
    int32_t sum = 1 << 14;
    for (int tap = 0; tap < TAPS; tap++) sum += history[i + tap] * taps[tap];
    output[i] = clip(sum >> 15);
  }
}

/* A high-pass biquad in direct form I, with Q14 coefficients. */
static void remove_rumble(int16_t *samples) {
  static int16_t x1, x2, y1, y2;
  static int16_t b[3] = {15672, -31344, 15672}, a[2] = {31313, -14991};
  for (int i = 0; i < FRAME; i++) {
    int32_t sum = saturating_add(b[0] * samples[i] + b[1] * x1 + b[2] * x2, a[0] * y1 + a[1] * y2);
    x2 = x1, x1 = samples[i];
    y2 = y1, y1 = samples[i] = clip(sum >> 14);
  }
}

static void window_in_reversed_order(const int16_t *samples, Complex *bins) {
  for (unsigned i = 0, reversed = 0; i < FRAME; i++) {
    int16_t hann = (32767 - cosine(i)) / 2;
    bins[reversed] = (Complex){samples[i] * hann >> 15, 0};
    unsigned bit = FRAME / 2;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
}

/* Each stage halves its results, so nothing overflows. */
static void transform(Complex *bins) {
  for (int half = 1, stride = FRAME / 2; half < FRAME; half *= 2, stride /= 2) {
    for (int k = 0; k < half; k++) {
      int16_t c = cosine(k * stride), s = sine[k * stride];
      for (int i = k; i < FRAME; i += 2 * half) {
        Complex even = bins[i], odd = bins[i + half];
        int32_t real = (odd.real * c + odd.imaginary * s) >> 15, imaginary = (odd.imaginary * c - odd.real * s) >> 15;
        bins[i] = (Complex){(even.real + real) >> 1, (even.imaginary + imaginary) >> 1};
        bins[i + half] = (Complex){(even.real - real) >> 1, (even.imaginary - imaginary) >> 1};
      }
    }
  }
}

static void measure(const Complex *bins) {
  int64_t energy = 0;
  for (int i = 0; i < FRAME / 2; i++) {
    int32_t power = saturating_add(bins[i].real * bins[i].real, bins[i].imaginary * bins[i].imaginary);
    energy += (int64_t)power * i;
    if (i % 8 == 0) fold(__builtin_clz(power | 1));
  }
  fold(energy ^ energy >> 32);
}

int main(int argc, char **argv) {
  static int16_t samples[FRAME];
  static Complex bins[FRAME];
  design_filters();
  for (int left = repeat_count(argc, argv) * FRAMES_PER_REPEAT; left > 0; left--) {
    record_frame();
    low_pass(samples);
    remove_rumble(samples);
    window_in_reversed_order(samples, bins);
    transform(bins);
    measure(bins);
  }
  return report("dsp");
}
