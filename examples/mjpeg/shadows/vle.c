#include "stages.h"
#include "tandemsim_shadow.h"

enum { LEVELS, CODES, FRAME_SIZE }; /* reads */
enum { PACKETS };                   /* writes */

static Coder coder;

int main(void) {
  Codes codes;
  uint32_t blocks_in_frame;
  int16_t levels[64];
  shadow_put_cycles();
  shadow_read(CODES, &codes, sizeof codes);
  shadow_put_cycles();
  shadow_read(FRAME_SIZE, &blocks_in_frame, sizeof blocks_in_frame);
  for (;;) {
    for (uint32_t left = blocks_in_frame; left > 0;) {
      for (int block = 0; block < BLOCKS; block++) {
        shadow_put_cycles();
        shadow_read(LEVELS, levels, sizeof levels);
        encode_block(&coder, &codes, levels, block, --left == 0);
        shadow_put_cycles();
        shadow_write(PACKETS, coder.packet, coder.length);
      }
    }
  }
}
