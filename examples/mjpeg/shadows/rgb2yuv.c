#include "stages.h"
#include "tandemsim_shadow.h"

enum { PIXELS };  /* reads */
enum { SAMPLES }; /* writes */

int main(void) {
  Pixel pixels[256];
  int8_t samples[64];
  for (;;) {
    shadow_put_cycles();
    shadow_read(PIXELS, pixels, sizeof pixels);
    for (int block = 0; block < BLOCKS; block++) {
      convert_block(pixels, block, samples);
      shadow_put_cycles();
      shadow_write(SAMPLES, samples, sizeof samples);
    }
  }
}
