#include "stages.h"
#include "tandemsim_shadow.h"

enum { COEFFICIENTS, FACTORS }; /* reads */
enum { LEVELS };                /* writes */

int main(void) {
  Factors factors;
  int16_t coefficients[64], levels[64];
  shadow_put_cycles();
  shadow_read(FACTORS, &factors, sizeof factors);
  for (;;) {
    for (int block = 0; block < BLOCKS; block++) {
      shadow_put_cycles();
      shadow_read(COEFFICIENTS, coefficients, sizeof coefficients);
      quantise_block(coefficients, block, &factors, levels);
      shadow_put_cycles();
      shadow_write(LEVELS, levels, sizeof levels);
    }
  }
}
