/* Single precision in flight control: a quaternion filter over a gyroscope and an accelerometer, and its angles. */
#include <math.h>

#include "guest.h"

enum { SAMPLES = 100 };

typedef struct {
  float w, x, y, z;
} Quaternion;

static float noise(float amplitude) {
  return amplitude * (random_below(65536) / 32768.0f - 1);
}

static Quaternion product(Quaternion a, Quaternion b) {
  return (Quaternion){
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
      a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
      a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
  };
}

static Quaternion normalised(Quaternion q) {
  float scale = 1 / sqrtf(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);
  return (Quaternion){q.w * scale, q.x * scale, q.y * scale, q.z * scale};
}

static float limited(float value, float limit) {
  return value > limit ? limit : value < -limit ? -limit : value;
}

/* The rate is corrected by the cross product of the measured and the expected direction of gravity. */
static Quaternion update(Quaternion q, Quaternion rate, Quaternion gravity, float dt) {
  Quaternion expected = product(product((Quaternion){q.w, -q.x, -q.y, -q.z}, (Quaternion){0, 0, 0, 1}), q);
  Quaternion error = product(normalised(gravity), expected);
  Quaternion step = {
      1,
      0.5f * dt * (rate.x + limited(4 * error.x, 0.3f)),
      0.5f * dt * (rate.y + limited(4 * error.y, 0.3f)),
      0.5f * dt * (rate.z + limited(4 * error.z, 0.3f)),
  };
  return normalised(product(q, step));
}

int main(int argc, char **argv) {
  Quaternion q = {1, 0, 0, 0};
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    for (int i = 0; i < SAMPLES; i++) {
      Quaternion rate = {0}, gravity = {0};
      rate.x = noise(0.2f);
      rate.y = noise(0.2f);
      rate.z = 0.5f + noise(0.2f);
      gravity.x = noise(0.9f);
      gravity.y = noise(0.9f);
      gravity.z = 9.81f + noise(0.9f);
      q = update(q, rate, gravity, 0.005f);
      if (i % 10 == 0) fold((int32_t)(1e4f * atan2f(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))));
    }
    require(fabsf(asinf(2 * (q.w * q.y - q.z * q.x))) < 0.3f, "the craft is held level");
  }
  return report("attitude");
}
