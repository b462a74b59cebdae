/* One stage of the mjpeg example in a loop with no calls, on the tokens that its shadow would be given. */
#include "runtime.h"
#include "stages.h"

/* The tokens of one period of the scene, and the Huffman codes. */
__asm__(".section .rodata; .balign 32\n"
        "tokens: .incbin \"tokens.bin\"\n"
        "tokens_end:\n"
        "codes: .incbin \"codes.bin\"\n"
        ".text");

#ifdef STAGE_dct
typedef int8_t Token[64];

static void run_stage(const Token samples, int block, bool ends_frame) {
  static int16_t coefficients[64];
  transform_block(samples, coefficients);
}
#else
typedef int16_t Token[64];

static void run_stage(const Token levels, int block, bool ends_frame) {
  extern const Codes codes;
  static Coder coder;
  encode_block(&coder, &codes, levels, block, ends_frame);
}
#endif

extern const Token tokens[], tokens_end[];

int main(void) {
  const Token *token = tokens;
  for (uint32_t frame = 0; frame < FRAMES; frame++) {
    for (uint32_t left = BLOCKS_IN_FRAME; left > 0;) {
      for (int block = 0; block < BLOCKS; block++) run_stage(*token++, block, --left == 0);
    }
    if (token >= tokens_end) token = tokens;
  }
  return 0;
}
