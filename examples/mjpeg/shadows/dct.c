#include "stages.h"
#include "tandemsim_shadow.h"

enum { SAMPLES };      /* reads */
enum { COEFFICIENTS }; /* writes */

int main(void) {
  int8_t samples[64];
  int16_t coefficients[64];
  for (;;) {
    shadow_put_cycles();
    shadow_read(SAMPLES, samples, sizeof samples);
    transform_block(samples, coefficients);
    shadow_put_cycles();
    shadow_write(COEFFICIENTS, coefficients, sizeof coefficients);
  }
}
