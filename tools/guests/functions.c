/* Calls each function of functions.S in turn, so that all are equally hot. */
#include "guest.h"

typedef uint32_t Function(uint32_t value, uint32_t *data);

extern Function *const functions[FUNCTIONS];

int main(int argc, char **argv) {
  static uint32_t data[64];
  for (int left = repeat_count(argc, argv); left > 0; left--) {
    uint32_t value = random_word();
    for (int index = 0; index < FUNCTIONS; index++) value = functions[index](value, data);
    fold(value);
  }
  return report("functions");
}
