/* Single precision in inference: a small dense neural network, with rectifiers and a softmax. */
#include <math.h>

#include "guest.h"

enum { INPUTS = 64, HIDDEN = 48, CLASSES = 10 };

static float first[HIDDEN * (INPUTS + 1)], second[HIDDEN * (HIDDEN + 1)], last[CLASSES * (HIDDEN + 1)];

static void randomise(float *values, size_t count, float amplitude) {
  for (size_t i = 0; i < count; i++) values[i] = amplitude * (random_below(65536) / 32768.0f - 1);
}

/* Each row of the weights starts with its bias. */
static void layer(const float *weights, const float *inputs, int width, float *outputs, int height, float floor) {
  for (int row = 0; row < height; row++) {
    float sum = *weights++;
    for (int i = 0; i < width; i++) sum += *weights++ * inputs[i];
    outputs[row] = sum > floor ? sum : floor;
  }
}

int main(int argc, char **argv) {
  randomise(first, COUNT_OF(first), 0.3f);
  randomise(second, COUNT_OF(second), 0.3f);
  randomise(last, COUNT_OF(last), 0.3f);
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    float sample[INPUTS], lower[HIDDEN], upper[HIDDEN], scores[CLASSES], total = 0, certainty = 0;
    randomise(sample, INPUTS, 1);
    layer(first, sample, INPUTS, lower, HIDDEN, 0);
    layer(second, lower, HIDDEN, upper, HIDDEN, 0);
    layer(last, upper, HIDDEN, scores, CLASSES, -20);
    for (int i = 0; i < CLASSES; i++) total += scores[i] = expf(scores[i]);
    for (int i = 0; i < CLASSES; i++) {
      certainty += scores[i] / total;
      fold((int32_t)(1e4f * scores[i] / total));
    }
    require(fabsf(certainty - 1) < 1e-4f, "the probabilities add up to one");
  }
  return report("network");
}
