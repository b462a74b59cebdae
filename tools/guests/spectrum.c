/* Single precision in audio: a cascade of biquad filters, a window and a fast Fourier transform. */
#include <math.h>

#include "guest.h"

enum { POINTS = 256, STAGES = 4 };

typedef struct {
  float b0, b1, b2, a1, a2, z1, z2;
} Biquad;

static Biquad stages[STAGES];
static float real[POINTS], imaginary[POINTS], cosines[POINTS / 2], sines[POINTS / 2], window[POINTS];

static void design(void) {
  const float turn = 6.2831853f;
  for (int i = 0; i < POINTS; i++) window[i] = 0.5f - 0.5f * cosf(turn * i / POINTS);
  for (int i = 0; i < POINTS / 2; i++) {
    cosines[i] = cosf(turn * i / POINTS);
    sines[i] = -sinf(turn * i / POINTS);
  }
  for (int i = 0; i < STAGES; i++) {
    float k = tanf(0.4f + 0.1f * i), scale = 1 / (1 + 1.4142f * k + k * k), gain = k * k * scale;
    stages[i] = (Biquad){gain, 2 * gain, gain, 2 * (k * k - 1) * scale, (1 - 1.4142f * k + k * k) * scale};
  }
}

static float filter(float sample) {
  for (Biquad *stage = stages; stage < stages + STAGES; stage++) {
    float output = stage->b0 * sample + stage->z1;
    stage->z1 = stage->b1 * sample - stage->a1 * output + stage->z2;
    stage->z2 = stage->b2 * sample - stage->a2 * output;
    sample = output;
  }
  return sample;
}

/* Decimation in frequency, which leaves the bins in bit-reversed order. */
static void transform(void) {
  for (int half = POINTS / 2, stride = 1; half > 0; half /= 2, stride *= 2) {
    for (int start = 0; start < POINTS; start += 2 * half) {
      for (int i = 0; i < half; i++) {
        int a = start + i, b = a + half;
        float x = real[a] - real[b], y = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = x * cosines[i * stride] - y * sines[i * stride];
        imaginary[b] = x * sines[i * stride] + y * cosines[i * stride];
      }
    }
  }
}

int main(int argc, char **argv) {
  design();
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    float before = 0, after = 0, peak = 0;
    for (int i = 0; i < POINTS; i++) {
      real[i] = window[i] * filter(random_below(65536) / 32768.0f - 1);
      imaginary[i] = 0;
      before += real[i] * real[i];
    }
    transform();
    for (int i = 0; i < POINTS; i++) {
      float power = real[i] * real[i] + imaginary[i] * imaginary[i];
      after += power;
      if (power > peak) peak = power;
    }
    require(fabsf(after / (POINTS * before) - 1) < 1e-3f, "the transform keeps the energy");
    fold((int32_t)(1e4f * sqrtf(peak)));
  }
  return report("spectrum");
}
