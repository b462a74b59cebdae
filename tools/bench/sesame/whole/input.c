/* The process `input`, with its tables and frames made beforehand. */
#include "stages.h"
#include "tandemsim_shadow.h"

enum { PIXELS, FACTORS, CODES, FRAME_SIZE }; /* writes */

__asm__(".section .rodata; .balign 32\n"
        "factors: .incbin \"factors.bin\"\n"
        "codes: .incbin \"codes.bin\"\n"
        "pixels: .incbin \"pixels.bin\"\n"
        ".text");

extern const Factors factors;
extern const Codes codes;
extern const volatile uint32_t pixels[][256];

static void send(unsigned port, const void *data, size_t size) {
  shadow_put_cycles();
  shadow_write(port, data, size);
}

int main(void) {
  static const uint32_t blocks_in_frame = BLOCKS_IN_FRAME;
  send(FACTORS, &factors, sizeof factors);
  send(CODES, &codes, sizeof codes);
  send(FRAME_SIZE, &blocks_in_frame, sizeof blocks_in_frame);
  for (int index = 0; index < FRAMES * BLOCKS_IN_FRAME / BLOCKS; index++) {
    uint32_t macroblock[256];
    for (int pixel = 0; pixel < 256; pixel++) macroblock[pixel] = pixels[index][pixel];
    send(PIXELS, macroblock, sizeof macroblock);
  }
  shadow_put_cycles();
  return 0;
}
